//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define SPLAT32(value, x, y) MOVL $value, AX; VMOVD AX, x; VPBROADCASTD x, y

// The low nibbles of A C T U G N (1 3 4 5 7 e) differ, so one shuffle finds the
// only letter that a byte could be. Other entries match nothing.
DATA letters<>+0(SB)/8, $0x47ff555443ff41ff
DATA letters<>+8(SB)/8, $0xff4effffffffffff
GLOBL letters<>(SB), RODATA|NOPTR, $16

DATA folded<>+0(SB)/8, $0x474e5454434e414e
DATA folded<>+8(SB)/8, $0x4e4e4e4e4e4e4e4e
GLOBL folded<>(SB), RODATA|NOPTR, $16

// func foldBasesAVX2(data []byte)
TEXT ·foldBasesAVX2(SB), NOSPLIT, $0-24
	MOVQ data_base+0(FP), SI
	MOVQ data_len+8(FP), CX
	LEAQ -32(SI)(CX*1), DX
	VBROADCASTI128 letters<>(SB), Y4
	VBROADCASTI128 folded<>(SB), Y5
	SPLAT32(0xdfdfdfdf, X6, Y6)
	SPLAT32(0x4e4e4e4e, X7, Y7)

loop:
	// Folding twice is harmless, so the last step may overlap the one before.
	CMPQ      SI, DX
	CMOVQHI   DX, SI
	VPAND     (SI), Y6, Y0
	VPSHUFB   Y0, Y4, Y1
	VPSHUFB   Y0, Y5, Y2
	VPCMPEQB  Y0, Y1, Y1
	VPBLENDVB Y1, Y2, Y7, Y2
	VMOVDQU   Y2, (SI)
	CMPQ      SI, DX
	LEAQ      32(SI), SI
	JNE       loop
	VZEROUPPER
	RET

// func copyBasesAVX2(dst, src []byte) (written, read int)
TEXT ·copyBasesAVX2(SB), NOSPLIT, $0-64
	MOVQ dst_base+0(FP), DI
	MOVQ src_base+24(FP), SI
	MOVQ src_len+32(FP), CX
	SUBQ $32, CX
	XORQ R8, R8
	XORQ R9, R9
	VBROADCASTI128 letters<>(SB), Y4
	SPLAT32(0xdfdfdfdf, X6, Y6)

loop:
	CMPQ      R9, CX
	JGT       done
	VMOVDQU   (SI)(R9*1), Y0
	VMOVDQU   Y0, (DI)(R8*1)
	VPAND     Y0, Y6, Y0
	VPSHUFB   Y0, Y4, Y1
	VPCMPEQB  Y0, Y1, Y1
	VPMOVMSKB Y1, AX
	XORL      $-1, AX
	JNZ       other
	ADDQ      $32, R8
	ADDQ      $32, R9
	JMP       loop

other:
	BSFL AX, AX
	ADDQ AX, R8
	ADDQ AX, R9
	CMPB (SI)(R9*1), $10
	JNE  done
	INCQ R9
	JMP  loop

done:
	MOVQ R8, written+48(FP)
	MOVQ R9, read+56(FP)
	VZEROUPPER
	RET

// func visiblePrefixAVX2(data []byte) int
TEXT ·visiblePrefixAVX2(SB), NOSPLIT, $0-32
	MOVQ data_base+0(FP), SI
	MOVQ data_len+8(FP), CX
	SUBQ $32, CX
	XORQ DX, DX
	SPLAT32(0x01010101, X4, Y4)
	SPLAT32(0x21212121, X5, Y5)

loop:
	// Adding one makes DEL and all above it negative or zero.
	CMPQ      DX, CX
	JGT       done
	VPADDB    (SI)(DX*1), Y4, Y0
	VPCMPGTB  Y5, Y0, Y0
	VPMOVMSKB Y0, AX
	XORL      $-1, AX
	JNZ       other
	ADDQ      $32, DX
	JMP       loop

other:
	BSFL AX, AX
	ADDQ AX, DX

done:
	MOVQ DX, ret+24(FP)
	VZEROUPPER
	RET

// func packBasesAVX2(dst, bases []byte)
TEXT ·packBasesAVX2(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ bases_base+24(FP), SI
	MOVQ bases_len+32(FP), CX
	SHRQ $5, CX
	SPLAT32(0x03030303, X4, Y4)
	SPLAT32(0x01040104, X5, Y5)
	SPLAT32(0x00010010, X6, Y6)
	SPLAT32(0x0c080400, X7, Y7)

loop:
	VMOVDQU      (SI), Y0
	VPSRLW       $1, Y0, Y1
	VPSRLW       $2, Y0, Y0
	VPXOR        Y0, Y1, Y0
	VPAND        Y4, Y0, Y0
	VPMADDUBSW   Y5, Y0, Y0
	VPMADDWD     Y6, Y0, Y0
	VPSHUFB      Y7, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VPUNPCKLDQ   X1, X0, X0
	VMOVQ        X0, (DI)
	ADDQ         $32, SI
	ADDQ         $8, DI
	DECQ         CX
	JNZ          loop
	VZEROUPPER
	RET

// Lanes 0-3 read the word at byte 0 and lanes 4-7 the word at byte 1: big-endian
// for the forward strand, little-endian for the reverse.
DATA forwardOrder<>+0(SB)/8, $0x0001020300010203
DATA forwardOrder<>+8(SB)/8, $0x0001020300010203
DATA forwardOrder<>+16(SB)/8, $0x0102030401020304
DATA forwardOrder<>+24(SB)/8, $0x0102030401020304
GLOBL forwardOrder<>(SB), RODATA|NOPTR, $32

DATA reverseOrder<>+0(SB)/8, $0x0302010003020100
DATA reverseOrder<>+8(SB)/8, $0x0302010003020100
DATA reverseOrder<>+16(SB)/8, $0x0403020104030201
DATA reverseOrder<>+24(SB)/8, $0x0403020104030201
GLOBL reverseOrder<>(SB), RODATA|NOPTR, $32

DATA laneShifts<>+0(SB)/8, $0x0000000200000000
DATA laneShifts<>+8(SB)/8, $0x0000000600000004
GLOBL laneShifts<>(SB), RODATA|NOPTR, $16

// The reverse complement of the two bases in a nibble.
DATA pairReversed<>+0(SB)/8, $0x02060a0e03070b0f
DATA pairReversed<>+8(SB)/8, $0x0004080c0105090d
GLOBL pairReversed<>(SB), RODATA|NOPTR, $16

// func merHashesAVX2(dst []uint32, packed []byte, m int)
TEXT ·merHashesAVX2(SB), NOSPLIT, $0-56
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ packed_base+24(FP), SI
	MOVQ $16, AX
	SUBQ m+48(FP), AX
	ADDQ AX, AX
	VMOVD          AX, X5
	VPBROADCASTD   X5, Y5                  // 32 - 2m
	VPCMPEQD       Y6, Y6, Y6
	VPSRLVD        Y5, Y6, Y6              // the low 2m bits
	VMOVDQU        forwardOrder<>(SB), Y7
	VMOVDQU        reverseOrder<>(SB), Y8
	VBROADCASTI128 laneShifts<>(SB), Y9
	VBROADCASTI128 pairReversed<>(SB), Y10
	VPSLLW         $4, Y10, Y11
	SPLAT32(0x0f0f0f0f, X12, Y12)
	SPLAT32(const_merSalt, X13, Y13)
	SPLAT32(const_merMultiplier, X14, Y14)

loop:
	VPBROADCASTQ (SI), Y0
	VPSHUFB      Y7, Y0, Y1
	VPSLLVD      Y9, Y1, Y1
	VPSRLVD      Y5, Y1, Y1
	VPSHUFB      Y8, Y0, Y0
	VPSRLW       $4, Y0, Y2
	VPAND        Y12, Y0, Y0
	VPAND        Y12, Y2, Y2
	VPSHUFB      Y0, Y11, Y0
	VPSHUFB      Y2, Y10, Y2
	VPOR         Y2, Y0, Y0
	VPSRLVD      Y9, Y0, Y0
	VPAND        Y6, Y0, Y0
	VPMINUD      Y1, Y0, Y0
	VPXOR        Y13, Y0, Y0
	VPMULLD      Y14, Y0, Y0
	VMOVDQU      Y0, (DI)
	ADDQ         $2, SI
	ADDQ         $32, DI
	SUBQ         $8, CX
	JGT          loop
	VZEROUPPER
	RET

DATA laneIndexes<>+0(SB)/8, $0x0706050403020100
GLOBL laneIndexes<>(SB), RODATA|NOPTR, $8

// func gramKeysAVX2(dst []uint32, data []byte, order *[16]byte, laneBytes int)
TEXT ·gramKeysAVX2(SB), NOSPLIT, $0-64
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ data_base+24(FP), SI
	MOVQ order+48(FP), AX
	MOVQ laneBytes+56(FP), DX
	VBROADCASTI128 (AX), Y4
	VPMOVZXBD      laneIndexes<>(SB), Y5
	SPLAT32(8, X6, Y6)
	SPLAT32(const_merSalt, X7, Y7)
	SPLAT32(const_merMultiplier, X8, Y8)
	SPLAT32(const_gramMultiplier, X9, Y9)
	SPLAT32(((1<<const_IndexBits)-1), X10, Y10)

loop:
	VMOVDQU     (SI), X0
	VMOVDQU     4(SI), X1
	VINSERTI128 $1, (SI)(DX*1), Y0, Y0
	VINSERTI128 $1, 4(SI)(DX*1), Y1, Y1
	VPSHUFB     Y4, Y0, Y0
	VPSHUFB     Y4, Y1, Y1
	VPXOR       Y7, Y0, Y0
	VPMULLD     Y8, Y0, Y0
	VPSRLD      $7, Y0, Y0
	VPXOR       Y1, Y0, Y0
	VPMULLD     Y9, Y0, Y0
	VPOR        Y10, Y0, Y0
	VPSUBD      Y5, Y0, Y0
	VMOVDQU     Y0, (DI)
	VPADDD      Y6, Y5, Y5
	LEAQ        (SI)(DX*2), SI
	ADDQ        $32, DI
	SUBQ        $8, CX
	JGT         loop
	VZEROUPPER
	RET

// func baseKeysAVX2(dst []uint32, packed []byte, m int)
TEXT ·baseKeysAVX2(SB), NOSPLIT, $0-56
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ packed_base+24(FP), SI
	MOVQ $16, AX
	SUBQ m+48(FP), AX
	ADDQ AX, AX
	VMOVD          AX, X2
	VPBROADCASTD   X2, Y2                 // 32 - 2m
	VMOVDQU        forwardOrder<>(SB), Y3
	VBROADCASTI128 laneShifts<>(SB), Y4
	VPMOVZXBD      laneIndexes<>(SB), Y5
	SPLAT32(8, X6, Y6)
	SPLAT32(const_merSalt, X7, Y7)
	SPLAT32(const_merMultiplier, X8, Y8)
	SPLAT32(((1<<const_IndexBits)-1), X10, Y10)

loop:
	VPBROADCASTQ (SI), Y0
	VPSHUFB      Y3, Y0, Y0
	VPSLLVD      Y4, Y0, Y0
	VPSRLVD      Y2, Y0, Y0
	VPXOR        Y7, Y0, Y0
	VPMULLD      Y8, Y0, Y0
	VPOR         Y10, Y0, Y0
	VPSUBD       Y5, Y0, Y0
	VMOVDQU      Y0, (DI)
	VPADDD       Y6, Y5, Y5
	ADDQ         $2, SI
	ADDQ         $32, DI
	SUBQ         $8, CX
	JGT          loop
	VZEROUPPER
	RET

// func joinKeysAVX2(keys []uint32, far int)
TEXT ·joinKeysAVX2(SB), NOSPLIT, $0-32
	MOVQ keys_base+0(FP), DI
	MOVQ keys_len+8(FP), CX
	MOVQ far+24(FP), R8
	VPMOVZXBD laneIndexes<>(SB), Y5
	SPLAT32(8, X6, Y6)
	SPLAT32(const_merMultiplier, X8, Y8)
	SPLAT32(const_gramMultiplier, X9, Y9)
	SPLAT32(((1<<const_IndexBits)-1), X10, Y10)

loop:
	VMOVDQU (DI), Y0
	VMOVDQU (DI)(R8*4), Y1
	VPSRLD  $const_IndexBits, Y0, Y0
	VPSRLD  $const_IndexBits, Y1, Y1
	VPMULLD Y8, Y0, Y0
	VPXOR   Y1, Y0, Y0
	VPMULLD Y9, Y0, Y0
	VPOR    Y10, Y0, Y0
	VPSUBD  Y5, Y0, Y0
	VMOVDQU Y0, (DI)
	VPADDD  Y6, Y5, Y5
	ADDQ    $32, DI
	SUBQ    $8, CX
	JGT     loop
	VZEROUPPER
	RET

// func minFoursAVX2(values []uint32, near, middle, far int)
TEXT ·minFoursAVX2(SB), NOSPLIT, $0-48
	MOVQ values_base+0(FP), DI
	MOVQ values_len+8(FP), CX
	MOVQ near+24(FP), R8
	MOVQ middle+32(FP), R9
	MOVQ far+40(FP), R10

loop:
	VMOVDQU (DI), Y0
	VMOVDQU 32(DI), Y1
	VPMINUD (DI)(R8*4), Y0, Y0
	VPMINUD 32(DI)(R8*4), Y1, Y1
	VPMINUD (DI)(R9*4), Y0, Y0
	VPMINUD 32(DI)(R9*4), Y1, Y1
	VPMINUD (DI)(R10*4), Y0, Y0
	VPMINUD 32(DI)(R10*4), Y1, Y1
	VMOVDQU Y0, (DI)
	VMOVDQU Y1, 32(DI)
	ADDQ    $64, DI
	SUBQ    $16, CX
	JGT     loop
	VZEROUPPER
	RET

// func runEndsAVX2(dst []uint64, values []uint32)
TEXT ·runEndsAVX2(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ values_base+24(FP), SI
	MOVQ values_len+32(FP), CX

loop:
	VMOVDQU   (SI), Y0
	VPCMPEQD  4(SI), Y0, Y0
	VMOVMSKPS Y0, AX
	NOTL      AX
	MOVB      AX, (DI)
	ADDQ      $32, SI
	INCQ      DI
	SUBQ      $8, CX
	JGT       loop
	VZEROUPPER
	RET

// func markAtMostAVX2(dst []uint64, values []uint32, limit uint32)
TEXT ·markAtMostAVX2(SB), NOSPLIT, $0-52
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ values_base+24(FP), SI
	MOVL limit+48(FP), AX
	SHLQ $2, CX
	VMOVD        AX, X4
	VPBROADCASTD X4, Y4

loop:
	VPMAXUD   (SI), Y4, Y0
	VPMAXUD   32(SI), Y4, Y1
	VPCMPEQD  Y4, Y0, Y0
	VPCMPEQD  Y4, Y1, Y1
	VMOVMSKPS Y0, AX
	VMOVMSKPS Y1, BX
	MOVB      AX, (DI)
	MOVB      BX, 1(DI)
	ADDQ      $64, SI
	ADDQ      $2, DI
	DECQ      CX
	JNZ       loop
	VZEROUPPER
	RET

// func sieveAVX2(dst []uint64, data []byte, sieve *Sieve)
TEXT ·sieveAVX2(SB), NOSPLIT, $0-56
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ data_base+24(FP), SI
	MOVQ sieve+48(FP), AX
	ADDQ CX, CX
	MOVL (Sieve_Offsets+0)(AX), R8
	MOVL (Sieve_Offsets+4)(AX), R9
	MOVL (Sieve_Offsets+8)(AX), R10
	MOVL (Sieve_Offsets+12)(AX), R11
	VPBROADCASTB (Sieve_Bytes+0)(AX), Y4
	VPBROADCASTB (Sieve_Bytes+1)(AX), Y5
	VPBROADCASTB (Sieve_Bytes+2)(AX), Y6
	VPBROADCASTB (Sieve_Bytes+3)(AX), Y7

loop:
	VPCMPEQB  (SI)(R8*1), Y4, Y0
	VPCMPEQB  (SI)(R9*1), Y5, Y1
	VPCMPEQB  (SI)(R10*1), Y6, Y2
	VPCMPEQB  (SI)(R11*1), Y7, Y3
	VPAND     Y1, Y0, Y0
	VPAND     Y3, Y2, Y2
	VPAND     Y2, Y0, Y0
	VPMOVMSKB Y0, AX
	MOVL      AX, (DI)
	ADDQ      $32, SI
	ADDQ      $4, DI
	DECQ      CX
	JNZ       loop
	VZEROUPPER
	RET

DATA nibbleBits<>+0(SB)/8, $0x8040201008040201
GLOBL nibbleBits<>(SB), RODATA|NOPTR, $16

// func markSetAVX2(dst []uint64, data []byte, set *ASCIISet)
TEXT ·markSetAVX2(SB), NOSPLIT, $0-56
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ data_base+24(FP), SI
	MOVQ set+48(FP), AX
	ADDQ CX, CX
	VBROADCASTI128 (AX), Y4
	VBROADCASTI128 nibbleBits<>(SB), Y5
	SPLAT32(0x0f0f0f0f, X6, Y6)
	VPXOR Y7, Y7, Y7

loop:
	VMOVDQU   (SI), Y0
	VPSRLW    $4, Y0, Y1
	VPAND     Y6, Y1, Y1
	VPSHUFB   Y0, Y4, Y0
	VPSHUFB   Y1, Y5, Y1
	VPAND     Y1, Y0, Y0
	VPCMPEQB  Y7, Y0, Y0
	VPMOVMSKB Y0, AX
	NOTL      AX
	MOVL      AX, (DI)
	ADDQ      $32, SI
	ADDQ      $4, DI
	DECQ      CX
	JNZ       loop
	VZEROUPPER
	RET

// func prefetch(data []byte)
TEXT ·prefetch(SB), NOSPLIT, $0-24
	MOVQ data_base+0(FP), SI
	MOVQ data_len+8(FP), CX
	ADDQ SI, CX
	ANDQ $-64, SI

loop:
	PREFETCHT0 (SI)
	ADDQ       $64, SI
	CMPQ       SI, CX
	JB         loop
	RET

// func prefetchEach(words []uint64, indexes []int)
TEXT ·prefetchEach(SB), NOSPLIT, $0-48
	MOVQ words_base+0(FP), DI
	MOVQ indexes_base+24(FP), SI
	MOVQ indexes_len+32(FP), CX
	JMP  test

loop:
	MOVQ       (SI), AX
	PREFETCHT0 (DI)(AX*8)
	ADDQ       $8, SI

test:
	DECQ CX
	JGE  loop
	RET
