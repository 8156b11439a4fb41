#include "shim.h"

#include <stddef.h>
#include <wels/codec_ver.h>

// Below MIN_QP more bits buy nothing that shows. Above MAX_QP it is better to
// send fewer pictures.
enum { MIN_QP = 16, MAX_QP = 42 };

ISVCEncoder *isc_encoder_open(int width, int height, int bitrate, float fps) {
	ISVCEncoder *e = NULL;
	if (WelsCreateSVCEncoder(&e) != 0) {
		return NULL;
	}
	int quiet = WELS_LOG_QUIET;
	(*e)->SetOption(e, ENCODER_OPTION_TRACE_LEVEL, &quiet);

	SEncParamExt p;
	(*e)->GetDefaultParams(e, &p);
	p.iUsageType = CAMERA_VIDEO_REAL_TIME;
	p.iPicWidth = width;
	p.iPicHeight = height;
	p.iRCMode = RC_BITRATE_MODE;
	p.iTargetBitrate = bitrate;
	p.fMaxFrameRate = fps;
	p.iMinQp = MIN_QP;
	p.iMaxQp = MAX_QP;
	p.bEnableFrameSkip = false; // the caller knows the link, and drops for it
	p.uiIntraPeriod = 0;        // key frames come on request only
	p.bEnableSceneChangeDetect = false;
	p.bEnableBackgroundDetection = false;
	p.bEnableAdaptiveQuant = false;
	p.eSpsPpsIdStrategy = CONSTANT_ID;
	p.iMultipleThreadIdc = 1;
	p.iEntropyCodingModeFlag = 0; // Baseline: decoders hold no picture back to reorder
#if OPENH264_MAJOR > 2 || OPENH264_MINOR >= 3
	// Otherwise bits overspent on a slow link are paid back long after it recovers.
	p.bFixRCOverShoot = false;
#endif

	SSpatialLayerConfig *layer = &p.sSpatialLayers[0];
	layer->uiProfileIdc = PRO_BASELINE;
	layer->iVideoWidth = width;
	layer->iVideoHeight = height;
	layer->fFrameRate = fps;
	layer->iSpatialBitrate = bitrate;
	layer->sSliceArgument.uiSliceMode = SM_SINGLE_SLICE;

	if ((*e)->InitializeExt(e, &p) != 0) {
		WelsDestroySVCEncoder(e);
		return NULL;
	}
	return e;
}

int isc_encoder_set_rate(ISVCEncoder *e, int bitrate, float fps) {
	SBitrateInfo rate = {.iLayer = SPATIAL_LAYER_ALL, .iBitrate = bitrate};
	return (*e)->SetOption(e, ENCODER_OPTION_FRAME_RATE, &fps) | (*e)->SetOption(e, ENCODER_OPTION_BITRATE, &rate);
}

int isc_encode(ISVCEncoder *e, uint8_t *y, uint8_t *cb, uint8_t *cr, int ystride, int cstride,
               int width, int height, long long ms, bool key, SFrameBSInfo *out) {
	SSourcePicture pic = {
		.iColorFormat = videoFormatI420,
		.iStride = {ystride, cstride, cstride},
		.pData = {y, cb, cr},
		.iPicWidth = width,
		.iPicHeight = height,
		.uiTimeStamp = ms,
	};
	if (key) {
		(*e)->ForceIntraFrame(e, true);
	}
	return (*e)->EncodeFrame(e, &pic, out);
}

void isc_encoder_close(ISVCEncoder *e) {
	(*e)->Uninitialize(e);
	WelsDestroySVCEncoder(e);
}

ISVCDecoder *isc_decoder_open(void) {
	ISVCDecoder *d = NULL;
	if (WelsCreateDecoder(&d) != 0) {
		return NULL;
	}
	int quiet = WELS_LOG_QUIET;
	(*d)->SetOption(d, DECODER_OPTION_TRACE_LEVEL, &quiet);

	SDecodingParam p = {
		.eEcActiveIdc = ERROR_CON_DISABLE,
		.sVideoProperty = {.size = sizeof(SVideoProperty), .eVideoBsType = VIDEO_BITSTREAM_AVC},
	};
	if ((*d)->Initialize(d, &p) != 0) {
		WelsDestroyDecoder(d);
		return NULL;
	}
	return d;
}

isc_picture isc_decode(ISVCDecoder *d, const uint8_t *stream, int length) {
	uint8_t *planes[3] = {NULL};
	SBufferInfo info = {0};
	int state = (*d)->DecodeFrameNoDelay(d, stream, length, planes, &info);
	if (state != dsErrorFree || info.iBufferStatus != 1) {
		return (isc_picture){.state = state};
	}
	SSysMEMBuffer b = info.UsrData.sSystemBuffer;
	return (isc_picture){planes[0], planes[1], planes[2], b.iStride[0], b.iStride[1], b.iWidth, b.iHeight, state};
}

void isc_decoder_close(ISVCDecoder *d) {
	(*d)->Uninitialize(d);
	WelsDestroyDecoder(d);
}
