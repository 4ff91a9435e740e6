cmake_minimum_required(VERSION 3.18)
project(fstcomb LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 17)
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

# Each source file is one module of fstcomb.kernels.
file(GLOB kernels CONFIGURE_DEPENDS fstcomb/kernels/*.cpp)
foreach(source ${kernels})
  get_filename_component(name ${source} NAME_WE)
  nanobind_add_module(${name} NOMINSIZE NB_STATIC ${source})
  # Fused multiply-adds would make ties fall differently from one processor to the next.
  target_compile_options(${name} PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-ffp-contract=off>)
  install(TARGETS ${name} LIBRARY DESTINATION fstcomb/kernels)
endforeach()

install(DIRECTORY grammars data DESTINATION fstcomb)
