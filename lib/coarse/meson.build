lib_sources += files('coarse.c')
