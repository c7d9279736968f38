"""Plants, their capacity and their feedstocks."""
