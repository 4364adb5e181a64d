"""Pure numerics. Nothing here reads, writes, or imports the rest of bondloom."""
