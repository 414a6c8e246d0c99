//go:build !purego

#include "textflag.h"

#define ZERO4(a, b, c, d) \
	VPXOR a, a, a; \
	VPXOR b, b, b; \
	VPXOR c, c, c; \
	VPXOR d, d, d

// func dotVector(a, b *float32, count int) float32
TEXT ·dotVector(SB), NOSPLIT, $0-28
	MOVQ a+0(FP), SI
	MOVQ b+8(FP), DI
	MOVQ count+16(FP), CX
	ZERO4(Y0, Y1, Y2, Y3)

next:
	VMOVUPS     (SI), Y4
	VMOVUPS     32(SI), Y5
	VMOVUPS     64(SI), Y6
	VMOVUPS     96(SI), Y7
	VFMADD231PS (DI), Y4, Y0
	VFMADD231PS 32(DI), Y5, Y1
	VFMADD231PS 64(DI), Y6, Y2
	VFMADD231PS 96(DI), Y7, Y3
	ADDQ        $128, SI
	ADDQ        $128, DI
	SUBQ        $32, CX
	JNZ         next

	VADDPS       Y1, Y0, Y0
	VADDPS       Y3, Y2, Y2
	VADDPS       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPS       X1, X0, X0
	VHADDPS      X0, X0, X0
	VHADDPS      X0, X0, X0
	VZEROUPPER
	MOVSS        X0, ret+24(FP)
	RET

// BLEND adds the row at DI, times the weight at SI, to four sums, and moves on to the next of each.
#define BLEND(a, b, c, d) \
	VBROADCASTSS (SI), Y8;      \
	VFMADD231PS  (DI), Y8, a;   \
	VFMADD231PS  32(DI), Y8, b; \
	VFMADD231PS  64(DI), Y8, c; \
	VFMADD231PS  96(DI), Y8, d; \
	ADDQ         $4, SI;        \
	ADDQ         DX, DI

// func blendVector(out *[Lanes]float32, weights, rows *float32, count, stride int)
// Even and odd rows have sums of their own, so that no addition waits for the one before.
TEXT ·blendVector(SB), NOSPLIT, $0-40
	MOVQ out+0(FP), AX
	MOVQ weights+8(FP), SI
	MOVQ rows+16(FP), DI
	MOVQ count+24(FP), CX
	MOVQ stride+32(FP), DX
	SHLQ $2, DX
	ZERO4(Y0, Y1, Y2, Y3)
	ZERO4(Y4, Y5, Y6, Y7)

next:
	BLEND(Y0, Y1, Y2, Y3)
	DECQ CX
	JZ   done
	BLEND(Y4, Y5, Y6, Y7)
	DECQ CX
	JNZ  next

done:
	VADDPS  Y4, Y0, Y0
	VADDPS  Y5, Y1, Y1
	VADDPS  Y6, Y2, Y2
	VADDPS  Y7, Y3, Y3
	VMOVUPS Y0, (AX)
	VMOVUPS Y1, 32(AX)
	VMOVUPS Y2, 64(AX)
	VMOVUPS Y3, 96(AX)
	VZEROUPPER
	RET

// ROW multiplies one row's pair of inputs by the 16 pairs of weights in Y12 and Y13, and adds to that row's sums.
#define ROW(pair, left, right) \
	VBROADCASTSS pair, Y14;       \
	VPMADDWD     Y12, Y14, Y15;   \
	VPMADDWD     Y13, Y14, Y14;   \
	VPADDD       Y15, left, left; \
	VPADDD       Y14, right, right

// PAIR does so for the six rows, three from SI and three from BX, which are DX bytes apart.
#define PAIR(input, weights) \
	VMOVDQU weights(DI), Y12;      \
	VMOVDQU (weights+32)(DI), Y13; \
	ROW(input(SI), Y0, Y1);        \
	ROW(input(SI)(DX*1), Y2, Y3);  \
	ROW(input(SI)(DX*2), Y4, Y5);  \
	ROW(input(BX), Y6, Y7);        \
	ROW(input(BX)(DX*1), Y8, Y9);  \
	ROW(input(BX)(DX*2), Y10, Y11)

// func tileVector(sums *tileSums, rows, panel *int16, width int)
TEXT ·tileVector(SB), NOSPLIT, $0-32
	MOVQ sums+0(FP), AX
	MOVQ rows+8(FP), SI
	MOVQ panel+16(FP), DI
	MOVQ width+24(FP), CX
	LEAQ (CX)(CX*1), DX
	LEAQ (SI)(DX*2), BX
	ADDQ DX, BX
	ZERO4(Y0, Y1, Y2, Y3)
	ZERO4(Y4, Y5, Y6, Y7)
	ZERO4(Y8, Y9, Y10, Y11)
	PCALIGN $64

next:
	PAIR(0, 0)
	PAIR(4, 64)
	ADDQ $8, SI
	ADDQ $8, BX
	ADDQ $128, DI
	SUBQ $4, CX
	JNZ  next

	VMOVDQU Y0, (AX)
	VMOVDQU Y1, 32(AX)
	VMOVDQU Y2, 64(AX)
	VMOVDQU Y3, 96(AX)
	VMOVDQU Y4, 128(AX)
	VMOVDQU Y5, 160(AX)
	VMOVDQU Y6, 192(AX)
	VMOVDQU Y7, 224(AX)
	VMOVDQU Y8, 256(AX)
	VMOVDQU Y9, 288(AX)
	VMOVDQU Y10, 320(AX)
	VMOVDQU Y11, 352(AX)
	VZEROUPPER
	RET
