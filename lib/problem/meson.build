lib_sources += files('assembly.c', 'iterate.c', 'piece_cells.c', 'piece_host.c', 'problem.c', 'rows.c',
                     'scaled_rows.c', 'sharing.c', 'solution.c', 'values.c')
