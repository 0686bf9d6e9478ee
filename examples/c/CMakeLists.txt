# cmake -S examples/c -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
cmake_minimum_required(VERSION 3.16)
project(examples C CXX)

find_package(saddlebound 0.3 REQUIRED)
find_package(Threads REQUIRED)

add_executable(tank tank.c)
target_link_libraries(tank saddlebound::saddlebound)

add_executable(tours tours.cpp)
target_compile_features(tours PRIVATE cxx_std_17)
target_link_libraries(tours saddlebound::static Threads::Threads)
