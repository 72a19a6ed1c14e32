"""The data-set formats. Each index file is made from the pictures' JSON files, so a resumed batch gives the same."""
