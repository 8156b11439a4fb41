// libvpx's controls are variadic macros and its packets are unions, which Go cannot use.

#include <stdbool.h>
#include <stdint.h>
#include <vpx/vp8cx.h>
#include <vpx/vp8dx.h>
#include <vpx/vpx_decoder.h>
#include <vpx/vpx_encoder.h>

typedef struct {
	vpx_codec_ctx_t codec;
	vpx_codec_enc_cfg_t config;
	vpx_codec_pts_t clock;
} isc_vp8_encoder;

// A compressed frame, in the encoder's memory. data is NULL if there is none.
typedef struct {
	const void *data;
	int size;
} isc_vp8_frame;

isc_vp8_encoder *isc_vp8_encoder_open(int width, int height, int bitrate, bool screen);
isc_vp8_frame isc_vp8_encode(isc_vp8_encoder *e, uint8_t *y, uint8_t *cb, uint8_t *cr, int ystride, int cstride,
                             int bitrate, int fps, int flags);
void isc_vp8_encoder_close(isc_vp8_encoder *e);

vpx_codec_ctx_t *isc_vp8_decoder_open(void);
// The picture is in the decoder's memory, and NULL if the frame is damaged.
vpx_image_t *isc_vp8_decode(vpx_codec_ctx_t *d, const uint8_t *frame, int size);
void isc_vp8_decoder_close(vpx_codec_ctx_t *d);
