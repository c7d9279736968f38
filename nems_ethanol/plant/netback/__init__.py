"""What a plant can pay for biomass, and how its cost divides among its products."""
