starcatd = executable('starcatd', 'main.cpp', dependencies: server_dep, install: true)
