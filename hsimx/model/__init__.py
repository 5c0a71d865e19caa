"""What a user describes. Every object is frozen, validated and in SI units."""
