lib_sources += files('border.c', 'direct.c', 'layout.c', 'motions.c', 'operator.c', 'ordering.c',
                     'pieces.c', 'whole.c')
