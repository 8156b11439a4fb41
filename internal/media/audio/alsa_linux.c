#include <dlfcn.h>
#include <stdarg.h>
#include <stdio.h>

#include "_cgo_export.h"

typedef void (*handler)(const char *file, int line, const char *function, int err, const char *format, ...);

static void complain(const char *file, int line, const char *function, int err, const char *format, ...) {
	char message[256];
	va_list args;
	va_start(args, format);
	vsnprintf(message, sizeof message, format, args);
	va_end(args);
	logALSA(message);
}

// The library is optional, so it is loaded as miniaudio loads it. It is never
// closed, since unloading would forget the handler.
void divert_alsa(void) {
	void *alsa = dlopen("libasound.so.2", RTLD_NOW);
	int (*set)(handler) = alsa ? (int (*)(handler))dlsym(alsa, "snd_lib_error_set_handler") : NULL;
	if (set) {
		set(complain);
	}
}
