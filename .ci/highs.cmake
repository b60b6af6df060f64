# The tests give HiGHS only small programs, and optimizing it would take most of the run.
set(CMAKE_CXX_FLAGS_RELEASE "-O0 -DNDEBUG" CACHE STRING "")
set(CMAKE_UNITY_BUILD ON CACHE BOOL "")
set(CMAKE_UNITY_BUILD_UNIQUE_ID HIGHS_UNITY_ID CACHE STRING "")
