//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define STATE   R15
#define IN      SI
#define OUT     DI
#define BITS    R8
#define COUNT   R9 // only its low six bits count
#define ENTRY   R10
#define LENGTH  R11
#define WINDOW  R12
#define IN_END  R13
#define OUT_END R14

// REFILL leaves 56 bits or more, and moves on by at most seven bytes.
#define REFILL \
	SHLXQ COUNT, (IN), AX; \
	ORQ   AX, BITS;        \
	MOVL  COUNT, AX;       \
	NOTL  AX;              \
	ANDL  $56, AX;         \
	SHRL  $3, AX;          \
	ADDQ  AX, IN;          \
	ORL   $56, COUNT

#define LOOK_UP(table, width) \
	MOVL BITS, AX;             \
	ANDL $((1<<width)-1), AX;  \
	MOVL table(STATE)(AX*4), ENTRY

#define DROP \
	SHRXQ ENTRY, BITS, BITS; \
	SUBL  ENTRY, COUNT

#define LITERALS \
	DROP;                                          \
	RORXL   $8, ENTRY, BX;                         \
	MOVBLZX ENTRY, CX;                             \
	LOOK_UP(fastState_literals, const_literalBits); \
	MOVL    BX, (OUT);                             \
	SHRL    $const_literalShift, CX;               \
	ADDQ    CX, OUT

// VALUE sets a register to the entry's length or distance.
#define VALUE(register) \
	BZHIQ ENTRY, BITS, register;  \
	RORXL $8, ENTRY, BX;          \
	SHRXQ BX, register, register; \
	MOVL  ENTRY, BX;              \
	SHRL  $16, BX;                \
	ADDL  BX, register

// func decodeBMI2(s *fastState)
TEXT ·decodeBMI2(SB), NOSPLIT, $0-8
	MOVQ s+0(FP), STATE
	MOVQ fastState_input(STATE), IN
	MOVQ (fastState_input+8)(STATE), IN_END
	LEAQ -const_inputMargin(IN)(IN_END*1), IN_END
	ADDQ fastState_read(STATE), IN
	MOVQ fastState_window(STATE), WINDOW
	MOVQ (fastState_window+8)(STATE), OUT_END
	LEAQ -const_outputMargin(WINDOW)(OUT_END*1), OUT_END
	MOVQ fastState_written(STATE), OUT
	ADDQ WINDOW, OUT
	MOVQ fastState_bits(STATE), BITS
	MOVQ fastState_count(STATE), COUNT
	REFILL
	LOOK_UP(fastState_literals, const_literalBits)

	// Each round starts with the next entry looked up, and refills while that arrives.
	PCALIGN $64

round:
	CMPQ  IN, IN_END
	JHI   leave
	CMPQ  OUT, OUT_END
	JCC   leave
	REFILL
	TESTB $const_literalMask, ENTRY
	JZ    match
	LITERALS
	TESTB $const_literalMask, ENTRY
	JZ    matchAfterLiterals
	LITERALS
	TESTB $const_literalMask, ENTRY
	JZ    matchAfterLiterals
	LITERALS
	JMP   round

matchAfterLiterals:
	REFILL

match:
	// A length, a distance and the next lookup take at most 16, 23 and 11 bits.
	TESTL $const_unusual, ENTRY
	JNZ   leave
	VALUE(LENGTH)
	DROP
	LOOK_UP(fastState_distances, const_distanceBits)
	TESTL $const_unusual, ENTRY
	JNZ   leaveInMatch
	VALUE(DX)
	MOVQ  OUT, CX
	SUBQ  DX, CX
	CMPQ  CX, WINDOW
	JLT   leaveInMatch
	DROP
	LOOK_UP(fastState_literals, const_literalBits)
	MOVQ  OUT, BX
	ADDQ  LENGTH, OUT
	CMPL  DX, $16
	JCS   near

far:
	MOVOU (CX), X0
	MOVOU X0, (BX)
	MOVOU 16(CX), X0
	MOVOU X0, 16(BX)
	ADDQ  $32, BX
	CMPQ  BX, OUT
	JCC   round
	ADDQ  $32, CX
	JMP   far

near:
	CMPL DX, $1
	JEQ  run

	// Each step writes 16 bytes, of which one distance is right.
	MOVOU (CX), X0

again:
	MOVOU X0, (BX)
	ADDQ  DX, BX
	CMPQ  BX, OUT
	JCS   again
	JMP   round

run:
	MOVBLZX    (CX), AX
	IMUL3L     $0x01010101, AX, AX
	MOVL       AX, X0
	PSHUFD     $0, X0, X0
	MOVL       $16, DX
	JMP        again

leaveInMatch:
	MOVQ LENGTH, fastState_length(STATE)

leave:
	SUBQ fastState_input(STATE), IN
	MOVQ IN, fastState_read(STATE)
	SUBQ WINDOW, OUT
	MOVQ OUT, fastState_written(STATE)
	MOVQ BITS, fastState_bits(STATE)
	ANDL $63, COUNT
	MOVQ COUNT, fastState_count(STATE)
	RET
