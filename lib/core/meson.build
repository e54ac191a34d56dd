lib_sources += files('comm.c', 'context.c', 'heap.c', 'machine.c', 'memory.c', 'option_table.c', 'options.c',
                     'parallel.c', 'report.c', 'sorting.c', 'status.c', 'text.c')
