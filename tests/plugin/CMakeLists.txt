tactus_example(plugin)
