//go:build !purego

#include "textflag.h"

// LANE loads the mask of one lane's byte. A gather would do for all eight, but is slow on some processors.
#define LANE(address, bit, into) \
	MOVBLZX      address, AX      \
	VPBROADCASTD (R8)(AX*4), Y4   \
	VPBLENDD     bit, Y4, into, into

// func editStepsAVX2(state *editLanes, masks *[256]uint32, text *byte, stride int, found *byte, steps int) bool
TEXT ·editStepsAVX2(SB), NOSPLIT, $0-49
	MOVQ     state+0(FP), DX
	MOVQ     masks+8(FP), R8
	MOVQ     text+16(FP), SI
	MOVQ     stride+24(FP), R9
	MOVQ     found+32(FP), DI
	MOVQ     steps+40(FP), CX
	LEAQ     (R9)(R9*2), R10  // three strides
	LEAQ     (SI)(R9*4), R11  // the fifth lane
	VMOVDQU  (DX), Y0         // up
	VMOVDQU  32(DX), Y1       // down
	VMOVDQU  64(DX), Y2       // excess
	VPCMPEQD Y15, Y15, Y15
	VPXOR    Y15, Y0, Y8      // not up, which shortens the chain of each step
	XORL     BX, BX

step:
	MOVBLZX      (SI), AX
	VPBROADCASTD (R8)(AX*4), Y3
	LANE((SI)(R9*1), $0x02, Y3)
	LANE((SI)(R9*2), $0x04, Y3)
	LANE((SI)(R10*1), $0x08, Y3)
	LANE((R11), $0x10, Y3)
	LANE((R11)(R9*1), $0x20, Y3)
	LANE((R11)(R9*2), $0x40, Y3)
	LANE((R11)(R10*1), $0x80, Y3)

	VPANDN Y3, Y8, Y4
	VPADDD Y0, Y4, Y4
	VPXOR  Y0, Y4, Y4
	VPOR   Y1, Y3, Y3
	VPOR   Y3, Y4, Y4  // same
	VPANDN Y8, Y4, Y5
	VPOR   Y1, Y5, Y5  // more
	VPAND  Y0, Y4, Y6  // less
	VPSRLD $31, Y5, Y7
	VPADDD Y7, Y2, Y2
	VPSRLD $31, Y6, Y7
	VPSUBD Y7, Y2, Y2
	VPADDD Y5, Y5, Y5
	VPADDD Y6, Y6, Y6
	VPAND  Y4, Y5, Y1
	VPOR   Y4, Y5, Y5
	VPANDN Y5, Y6, Y8
	VPXOR  Y15, Y8, Y0

	VMOVMSKPS Y2, AX
	MOVB      AX, (DI)
	ORL       AX, BX
	INCQ      SI
	INCQ      R11
	INCQ      DI
	DECQ      CX
	JNZ       step

	VMOVDQU Y0, (DX)
	VMOVDQU Y1, 32(DX)
	VMOVDQU Y2, 64(DX)
	TESTL   BX, BX
	SETNE   ret+48(FP)
	VZEROUPPER
	RET
