//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define DATA_AT SI
#define LAST_AT R8 // the last byte from which nine may be read
#define POSITION R9
#define HEAD R10
#define LOW_BITS R11
#define HEADS R12
#define COUNTS R13
#define ROW DI // negative, counting up to zero
#define SPARE R14

// func usualRowsBMI(d *packedDecoder, heads, counts []uint64, headSpare uint) int
TEXT ·usualRowsBMI(SB), NOSPLIT, $0-72
	MOVQ d+0(FP), AX
	MOVQ (packedDecoder_bitReader+bitReader_data)(AX), DATA_AT
	MOVQ (packedDecoder_bitReader+bitReader_data+8)(AX), LAST_AT
	SUBQ $9, LAST_AT
	MOVQ (packedDecoder_bitReader+bitReader_position)(AX), POSITION
	MOVQ packedDecoder_head(AX), HEAD
	MOVQ packedDecoder_lowBits(AX), LOW_BITS
	MOVQ headSpare+56(FP), SPARE
	MOVQ heads_base+8(FP), HEADS
	MOVQ counts_base+32(FP), COUNTS
	MOVQ heads_len+16(FP), ROW
	LEAQ (HEADS)(ROW*8), HEADS
	LEAQ (COUNTS)(ROW*8), COUNTS
	NEGQ ROW
	JZ   done

loop:
	MOVQ POSITION, BX
	SHRQ $3, BX
	CMPQ BX, LAST_AT
	JG   done

	// AX is the next 64 bits. Where the two loads overlap they agree.
	MOVQ  POSITION, CX
	ANDL  $7, CX
	SHRXQ CX, (DATA_AT)(BX*1), AX
	XORL  $7, CX
	INCL  CX
	SHLXQ CX, 1(DATA_AT)(BX*1), DX
	ORQ   DX, AX

	TZCNTQ AX, BX                 // the gap's high part
	LEAQ   1(BX)(LOW_BITS*1), CX  // the gap's bits
	SHRXQ  CX, AX, DX
	TZCNTQ DX, R15                // the count's bits, less one
	LEAQ   1(CX)(R15*2), CX       // the row's bits
	CMPQ   CX, $64
	JA     done
	ADDQ   CX, POSITION

	SHRXQ BX, AX, AX
	SHRQ  $1, AX
	BZHIQ LOW_BITS, AX, AX
	SHLXQ LOW_BITS, BX, BX
	ADDQ  AX, HEAD
	ADDQ  BX, HEAD
	SHLXQ SPARE, HEAD, AX
	MOVQ  AX, (HEADS)(ROW*8)

	SHRXQ R15, DX, DX
	SHRQ  $1, DX
	BZHIQ R15, DX, DX
	BTSQ  R15, DX
	MOVQ  DX, (COUNTS)(ROW*8)
	INCQ  ROW
	JNZ   loop

done:
	MOVQ d+0(FP), AX
	MOVQ POSITION, (packedDecoder_bitReader+bitReader_position)(AX)
	MOVQ HEAD, packedDecoder_head(AX)
	ADDQ heads_len+16(FP), ROW
	MOVQ ROW, ret+64(FP)
	RET
