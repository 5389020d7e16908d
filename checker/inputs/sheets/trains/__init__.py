"""The Trains, Coaches and Vehicles sheets, and the trains that a bridge lists."""
