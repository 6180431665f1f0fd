add_executable(model-source EXCLUDE_FROM_ALL model_source.c)
target_link_libraries(model-source PRIVATE birk_objects)

add_executable(calls EXCLUDE_FROM_ALL calls.c)
target_link_libraries(calls PRIVATE birk_static)
target_compile_options(calls PRIVATE -march=native -ffp-contract=fast)
