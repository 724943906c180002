// Names the sources of this build, so that a stale library is never called.

#define QUOTED(name) #name
#define TEXT_OF(macro) QUOTED(macro)

extern "C" const char* source_digest() { return TEXT_OF(SOURCE_DIGEST); }
