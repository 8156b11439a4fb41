// openh264's C interface is a table of function pointers, which Go cannot call.

#include <stdbool.h>
#include <stdint.h>
#include <wels/codec_api.h>

ISVCEncoder *isc_encoder_open(int width, int height, int bitrate, float fps);
int isc_encoder_set_rate(ISVCEncoder *e, int bitrate, float fps);
int isc_encode(ISVCEncoder *e, uint8_t *y, uint8_t *cb, uint8_t *cr, int ystride, int cstride,
               int width, int height, long long ms, bool key, SFrameBSInfo *out);
void isc_encoder_close(ISVCEncoder *e);

// A decoded picture, in the decoder's memory. y is NULL if there is none.
typedef struct {
	uint8_t *y, *cb, *cr;
	int ystride, cstride, width, height;
	int state;
} isc_picture;

ISVCDecoder *isc_decoder_open(void);
isc_picture isc_decode(ISVCDecoder *d, const uint8_t *stream, int length);
void isc_decoder_close(ISVCDecoder *d);
