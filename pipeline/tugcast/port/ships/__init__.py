"""From a row of the register to the ship that the physics swings."""
