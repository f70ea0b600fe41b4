//go:build !purego

#include "textflag.h"

// A row takes two registers:
//   Y0, Y1  the last even row    Y4, Y5  rising gaps     Y8, Y9  the best of each lane
//   Y2, Y3  the last odd row     Y6, Y7  falling gaps
// Y12 is Unreached, Y13 and Y14 are the costs of gaps, and Y15 the scores of pairs.

// HALF finishes sixteen cells, whose pairs' scores are in pairs.
#define HALF(pairs, cells, rising, falling, best, at) \
	VPADDSW pairs, cells, cells     \
	VPMAXSW rising, cells, cells    \
	VPMAXSW falling, cells, cells   \
	VMOVDQU cells, at(DI)           \
	VPMAXSW cells, best, best       \
	VPSUBSW Y13, cells, pairs       \
	VPSUBSW Y14, rising, rising     \
	VPSUBSW Y14, falling, falling   \
	VPMAXSW pairs, rising, rising   \
	VPMAXSW pairs, falling, falling

// ROW replaces the row in low and high by the one two after it.
#define ROW(low, high, fallingAt) \
	VMOVDQU      (R8), Y10               \
	VPXOR        fallingAt(R9), Y10, Y10 \
	VPAND        (SP), Y10, Y10          \
	VPSHUFB      Y10, Y15, Y10           \
	VEXTRACTI128 $1, Y10, X11            \
	VPMOVSXBW    X10, Y10                \
	VPMOVSXBW    X11, Y11                \
	HALF(Y10, low, Y4, Y6, Y8, 0)        \
	HALF(Y11, high, Y5, Y7, Y9, 32)      \
	ADDQ         $64, DI

// PEAK stores the greatest score in low and high, and its first lane. The instruction finds
// the least unsigned word, so the scores are mapped to that order and back by Y13.
#define PEAK(low, high, at) \
	VPMAXSW      low, high, Y10    \
	VEXTRACTI128 $1, Y10, X11      \
	VPMAXSW      X10, X11, X10     \
	VPXOR        X13, X10, X10     \
	VPHMINPOSUW  X10, X10          \
	VPXOR        X13, X10, X10     \
	VMOVD        X10, AX           \
	MOVWLSX      AX, AX            \
	MOVL         AX, at(DX)        \
	VPBROADCASTW X10, Y10          \
	VPCMPEQW     Y10, low, low     \
	VPCMPEQW     Y10, high, high   \
	VPACKSSWB    high, low, low    \
	VPERMQ       $0xd8, low, low   \
	VPMOVMSKB    low, AX           \
	TZCNTL       AX, AX            \
	MOVL         AX, (at+4)(DX)

// func fillBandAVX2(block *BandBlock, edge *BandEdge, rising, falling *[48]byte, scores *BandScores, peaks *BandPeaks)
TEXT ·fillBandAVX2(SB), NOSPLIT, $32-48
	MOVQ block+0(FP), DI
	MOVQ edge+8(FP), SI
	MOVQ rising+16(FP), R8
	MOVQ falling+24(FP), R9
	MOVQ scores+32(FP), AX
	MOVQ peaks+40(FP), DX
	VBROADCASTI128 (AX), Y15
	VPBROADCASTW   16(AX), Y13
	VPBROADCASTW   18(AX), Y14
	MOVL           $15, AX
	VMOVD          AX, X12
	VPBROADCASTB   X12, Y12
	VMOVDQU        Y12, (SP)     // the low four bits
	VPCMPEQW       Y12, Y12, Y12
	VPSLLW         $15, Y12, Y12
	VMOVDQU (DI), Y0
	VMOVDQU 32(DI), Y1
	VMOVDQU 64(DI), Y2
	VMOVDQU 96(DI), Y3
	VMOVDQU (SI), Y4
	VMOVDQU 32(SI), Y5
	VMOVDQU 64(SI), Y6
	VMOVDQU 96(SI), Y7
	VMOVDQA Y12, Y8
	VMOVDQA Y12, Y9
	ADDQ    $128, DI
	MOVL    $16, CX

step:
	// Falling gaps come from the next lane.
	VPERM2I128 $0x21, Y7, Y6, Y10
	VPERM2I128 $0x21, Y12, Y7, Y11
	VPALIGNR   $2, Y6, Y10, Y6
	VPALIGNR   $2, Y7, Y11, Y7
	ROW(Y0, Y1, 16)

	// Rising gaps come from the lane before.
	VPERM2I128 $0x21, Y4, Y12, Y10
	VPERM2I128 $0x21, Y5, Y4, Y11
	VPALIGNR   $14, Y10, Y4, Y4
	VPALIGNR   $14, Y11, Y5, Y5
	ROW(Y2, Y3, 15)

	INCQ R8
	DECQ R9
	DECL CX
	JNZ  step

	VMOVDQU  Y4, (SI)
	VMOVDQU  Y5, 32(SI)
	VMOVDQU  Y6, 64(SI)
	VMOVDQU  Y7, 96(SI)
	VPCMPEQW Y13, Y13, Y13
	VPSRLW   $1, Y13, Y13
	VPMAXSW  Y2, Y0, Y0
	VPMAXSW  Y3, Y1, Y1
	PEAK(Y8, Y9, 0)
	PEAK(Y0, Y1, 8)
	VZEROUPPER
	RET
