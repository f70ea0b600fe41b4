//go:build !purego

#include "textflag.h"

// BROKEN leaves a bit set for each base from which the run has a difference. Each lane holds a window and the next.
#define BROKEN(offset, out) \
	VMOVDQU offset(R8)(SI*1), out;    \
	VMOVDQU offset(R9)(SI*1), Y2;     \
	VPXOR offset(R10)(SI*1), out, out; \
	VPXOR offset(R11)(SI*1), Y2, Y2;  \
	VPOR Y2, out, out;                \
	VPSRLQ $1, out, Y2;               \
	VPOR Y2, out, out;                \
	VPSRLQ $2, out, Y2;               \
	VPOR Y2, out, out;                \
	VPSRLQ $3, out, Y2;               \
	VPOR Y2, out, out;                \
	VPSRLVQ Y15, out, Y2;             \
	VPOR Y2, out, out

// func markRunsAVX2(dst *byte, count int, high, low, laterHigh, laterLow *byte, lastShift int)
TEXT ·markRunsAVX2(SB), NOSPLIT, $0-56
	MOVQ dst+0(FP), DI
	MOVQ count+8(FP), CX
	MOVQ high+16(FP), R8
	MOVQ low+24(FP), R9
	MOVQ laterHigh+32(FP), R10
	MOVQ laterLow+40(FP), R11
	VPBROADCASTQ lastShift+48(FP), Y15
	VPCMPEQD Y14, Y14, Y14
	XORL SI, SI

eight:
	BROKEN(0, Y0)               // the even windows
	BROKEN(4, Y1)               // and the odd ones
	VPSLLQ $32, Y1, Y1
	VPBLENDD $0xaa, Y1, Y0, Y0
	VPCMPEQD Y14, Y0, Y0
	VMOVMSKPS Y0, AX
	NOTL AX
	MOVB AX, (DI)
	INCQ DI
	ADDQ $32, SI
	DECQ CX
	JNZ eight
	VZEROUPPER
	RET
