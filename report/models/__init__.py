"""One file per model, named after it, whose `content` draws what its paper relies on."""
