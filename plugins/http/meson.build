# What the conesearch plugin and starcat-web share.
httplib_dep = dependency('cpp-httplib', required: false, include_type: 'system')
http_dep = httplib_dep
if httplib_dep.found()
  # The thread pool in newer headers calls OpenSSL itself, which their pkg-config file does not say.
  crypto_dep = dependency('libcrypto', required: false)
  http_lib = static_library('http',
    'connection.cpp', 'parameters.cpp', 'server.cpp', 'votable_document.cpp',
    dependencies: [kit_dep, formats_dep, httplib_dep, crypto_dep],
    override_options: quick_to_compile,
  )
  http_dep = declare_dependency(link_with: http_lib, dependencies: [kit_dep, formats_dep])
endif
