lib_sources += files('backend.c', 'face_factor.c')
