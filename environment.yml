# All that scripts/demo and scripts/test need. This SUNDIALS has neither MPI nor Fortran modules.
name: arkode_projection
channels:
  - conda-forge
  - nodefaults
dependencies:
  - sundials=7.9.0
  - c-compiler
  - cxx-compiler
  - cmake>=3.21
  - make
  - pkg-config
  - git
  - eigen>=3.4
  - cli11
  - gtest
  - gmock
  - matplotlib-base
