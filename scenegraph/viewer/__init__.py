"""The live viewer: a page in the browser, or a native window. One thread does all posing and drawing."""
