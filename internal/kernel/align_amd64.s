//go:build !purego

#include "textflag.h"

DATA lanes<>+0(SB)/8, $0x0000000100000000
DATA lanes<>+8(SB)/8, $0x0000000300000002
DATA lanes<>+16(SB)/8, $0x0000000500000004
DATA lanes<>+24(SB)/8, $0x0000000700000006
GLOBL lanes<>(SB), RODATA|NOPTR, $32

// The number of ones in each nibble.
DATA ones<>+0(SB)/8, $0x0302020102010100
DATA ones<>+8(SB)/8, $0x0403030203020201
GLOBL ones<>(SB), RODATA|NOPTR, $16

// Eight diagonals at a time gather four bytes of each text. Those that match in all four, which
// are few, go on one by one.
//
// func nextWaveAVX2(next, previous *int32, count int, a, b *byte, first int) int
TEXT ·nextWaveAVX2(SB), NOSPLIT, $0-56
	MOVQ next+0(FP), DI
	MOVQ previous+8(FP), SI
	MOVQ a+24(FP), R8
	MOVQ b+32(FP), R9
	MOVQ first+40(FP), R10
	MOVQ count+16(FP), CX
	ADDQ R10, CX                // the diagonal after the last
	VMOVD R10, X14
	VPBROADCASTD X14, Y14
	VPADDD lanes<>(SB), Y14, Y14 // the diagonals
	VMOVD CX, X13
	VPBROADCASTD X13, Y13
	VPCMPEQD Y12, Y12, Y12      // minus one
	VPABSB Y12, Y11             // ones, as bytes
	VPABSW Y12, Y6              // and as words
	VPABSD Y12, Y9
	VPSLLD $3, Y9, Y9           // eights
	VPXOR Y10, Y10, Y10         // the furthest
	XORL R13, R13               // and that of the single ones

step:
	VMOVDQU 4(SI), Y0
	VPMAXSD 8(SI), Y0, Y0
	VPSUBD Y12, Y0, Y0
	VPMAXSD (SI), Y0, Y0
	VPCMPGTD Y14, Y13, Y8       // the lanes that count
	VPADDD Y14, Y0, Y1
	VMOVDQA Y8, Y7
	VPXOR Y2, Y2, Y2
	VPGATHERDD Y7, (R8)(Y0*1), Y2
	VMOVDQA Y8, Y5
	VMOVDQA Y12, Y3
	VPGATHERDD Y5, (R9)(Y1*1), Y3
	VPCMPEQB Y2, Y3, Y2
	VPSUBD Y12, Y2, Y3
	VPANDN Y2, Y3, Y3           // the equal bytes before any other
	VPAND Y11, Y3, Y3
	VPMADDUBSW Y11, Y3, Y3
	VPMADDWD Y6, Y3, Y3
	VPADDD Y3, Y0, Y0
	VMOVDQU Y0, (DI)
	VPADDD Y0, Y0, Y0
	VPADDD Y14, Y0, Y0
	VPAND Y8, Y0, Y0
	VPMAXSD Y0, Y10, Y10
	VPCMPEQD Y12, Y2, Y2
	VMOVMSKPS Y2, AX
	TESTL AX, AX
	JZ onward

single:
	TZCNTL AX, BX
	MOVLQSX (DI)(BX*4), DX
	LEAQ (R10)(BX*1), R14
	LEAQ (R9)(R14*1), R11

follow:
	MOVQ (R8)(DX*1), R12
	ADDQ $8, DX
	XORQ -8(R11)(DX*1), R12
	JZ follow
	TZCNTQ R12, R12
	SHRQ $3, R12
	LEAQ -8(DX)(R12*1), DX
	MOVL DX, (DI)(BX*4)
	LEAQ (R14)(DX*2), DX
	CMPQ DX, R13
	CMOVQGT DX, R13
	BLSRL AX, AX
	JNZ single

onward:
	ADDQ $32, SI
	ADDQ $32, DI
	VPADDD Y9, Y14, Y14
	ADDQ $8, R10
	CMPQ R10, CX
	JLT step

	VEXTRACTI128 $1, Y10, X0
	VPMAXSD X0, X10, X0
	VPSHUFD $0x4e, X0, X1
	VPMAXSD X1, X0, X0
	VPSHUFD $0xb1, X0, X1
	VPMAXSD X1, X0, X0
	VMOVD X0, AX
	CMPQ AX, R13
	CMOVQGT AX, R13
	MOVQ R13, ret+48(FP)
	VZEROUPPER
	RET

// func markEchoesAVX2(dst *byte, count int, high, low, laterHigh, laterLow *byte, limit int)
TEXT ·markEchoesAVX2(SB), NOSPLIT, $0-56
	MOVQ dst+0(FP), DI
	MOVQ count+8(FP), CX
	MOVQ high+16(FP), R8
	MOVQ low+24(FP), R9
	MOVQ laterHigh+32(FP), R10
	MOVQ laterLow+40(FP), R11
	MOVQ limit+48(FP), AX
	VMOVD AX, X15
	VPBROADCASTD X15, Y13
	VBROADCASTI128 ones<>(SB), Y14
	VPCMPEQD Y12, Y12, Y12
	VPABSB Y12, Y11
	VPABSW Y12, Y10
	VPSLLW $4, Y11, Y9
	VPSUBB Y11, Y9, Y9          // the low nibbles
	XORL SI, SI

eight:
	VMOVDQU (R8)(SI*1), Y0
	VMOVDQU (R9)(SI*1), Y1
	VPXOR (R10)(SI*1), Y0, Y0
	VPXOR (R11)(SI*1), Y1, Y1
	VPOR Y1, Y0, Y0
	VPSRLW $4, Y0, Y1
	VPAND Y9, Y0, Y0
	VPAND Y9, Y1, Y1
	VPSHUFB Y0, Y14, Y0
	VPSHUFB Y1, Y14, Y1
	VPADDB Y1, Y0, Y0
	VPMADDUBSW Y11, Y0, Y0
	VPMADDWD Y10, Y0, Y0
	VPCMPGTD Y0, Y13, Y0
	VMOVMSKPS Y0, AX
	MOVB AX, (DI)
	INCQ DI
	ADDQ $32, SI
	DECQ CX
	JNZ eight
	VZEROUPPER
	RET
