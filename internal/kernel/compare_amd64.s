//go:build !purego

#include "textflag.h"

// SHIFTS prepares to drop skip bases from each byte and take as many from the next.
#define SHIFTS(skip, left, right, maskX, maskY) \
	MOVQ         skip, CX;    \
	ADDL         CX, CX;      \
	VMOVD        CX, left;    \
	MOVL         $0xff, AX;   \
	SHLXL        CX, AX, AX;  \
	VMOVD        AX, maskX;   \
	VPBROADCASTB maskX, maskY; \
	NEGL         CX;          \
	ADDL         $8, CX;      \
	VMOVD        CX, right

#define BASES(from, left, right, mask, out) \
	VMOVDQU (from)(BX*1), out;  \
	VMOVDQU 1(from)(BX*1), Y2;  \
	VPSLLW  left, out, out;     \
	VPSRLW  right, Y2, Y2;      \
	VPAND   mask, out, out;     \
	VPANDN  Y2, mask, Y2;       \
	VPOR    Y2, out, out

// func sameBasesAVX2(a, b *byte, skipA, skipB, limit int) int
TEXT ·sameBasesAVX2(SB), NOSPLIT, $32-48
	MOVQ a+0(FP), SI
	MOVQ b+8(FP), DI
	MOVQ limit+32(FP), DX
	SHIFTS(skipA+16(FP), X4, X5, X6, Y6)
	SHIFTS(skipB+24(FP), X7, X8, X9, Y9)
	XORL BX, BX

loop:
	BASES(SI, X4, X5, Y6, Y0)
	BASES(DI, X7, X8, Y9, Y1)
	VPCMPEQB  Y0, Y1, Y2
	VPMOVMSKB Y2, AX
	INCL      AX
	JNZ       differ
	ADDQ      $32, BX
	LEAQ      (BX*4), AX
	CMPQ      AX, DX
	JL        loop
	JMP       done

differ:
	VPXOR   Y0, Y1, Y0
	VMOVDQU Y0, (SP)
	TZCNTL  AX, AX
	ADDQ    AX, BX
	MOVBLZX (SP)(AX*1), AX
	LZCNTL  AX, AX
	SHRL    $1, AX
	LEAQ    -12(AX)(BX*4), AX
	CMPQ    AX, DX
	CMOVQLT AX, DX

done:
	VZEROUPPER
	MOVQ DX, ret+40(FP)
	RET

// func sameBytesAVX2(a, b *byte, limit int) int
TEXT ·sameBytesAVX2(SB), NOSPLIT, $0-32
	MOVQ a+0(FP), SI
	MOVQ b+8(FP), DI
	MOVQ limit+16(FP), DX
	XORL BX, BX

loop:
	VMOVDQU   (SI)(BX*1), Y0
	VPCMPEQB  (DI)(BX*1), Y0, Y0
	VPMOVMSKB Y0, AX
	INCL      AX
	JNZ       done
	ADDQ      $32, BX
	CMPQ      BX, DX
	JL        loop

done:
	TZCNTL  AX, AX
	ADDQ    BX, AX
	CMPQ    AX, DX
	CMOVQLT AX, DX
	VZEROUPPER
	MOVQ    DX, ret+24(FP)
	RET

// func sameBytesBeforeAVX2(lastA, lastB *byte, limit int) int
TEXT ·sameBytesBeforeAVX2(SB), NOSPLIT, $0-32
	MOVQ lastA+0(FP), SI
	MOVQ lastB+8(FP), DI
	MOVQ limit+16(FP), DX
	XORL BX, BX

loop:
	VMOVDQU   -31(SI), Y0
	VPCMPEQB  -31(DI), Y0, Y0
	VPMOVMSKB Y0, AX
	XORL      $-1, AX
	JNZ       done
	SUBQ      $32, SI
	SUBQ      $32, DI
	ADDQ      $32, BX
	CMPQ      BX, DX
	JL        loop

done:
	LZCNTL  AX, AX
	ADDQ    BX, AX
	CMPQ    AX, DX
	CMOVQLT AX, DX
	VZEROUPPER
	MOVQ    DX, ret+24(FP)
	RET
