//go:build !purego

#include "textflag.h"

// Go's assembler lacks these instructions, so they are spelled out. Their arguments are the numbers of vector registers.
// SMLAL adds the products of the lower four 16-bit lanes of n and m to d's 32-bit lanes; SMLAL2 takes the upper four.
#define SMLAL(m, n, d) WORD $(0x0E608000 | (m)<<16 | (n)<<5 | (d))
#define SMLAL2(m, n, d) WORD $(0x4E608000 | (m)<<16 | (n)<<5 | (d))
#define FADD(m, n, d) WORD $(0x4E20D400 | (m)<<16 | (n)<<5 | (d))
#define FADDP(m, n, d) WORD $(0x6E20D400 | (m)<<16 | (n)<<5 | (d))

#define ZERO4(a, b, c, d) \
	VEOR a.B16, a.B16, a.B16; \
	VEOR b.B16, b.B16, b.B16; \
	VEOR c.B16, c.B16, c.B16; \
	VEOR d.B16, d.B16, d.B16

// func dotVector(a, b *float32, count int) float32
TEXT ·dotVector(SB), NOSPLIT, $0-28
	MOVD a+0(FP), R0
	MOVD b+8(FP), R1
	MOVD count+16(FP), R2
	ZERO4(V0, V1, V2, V3)

next:
	VLD1.P 64(R0), [V4.S4, V5.S4, V6.S4, V7.S4]
	VLD1.P 64(R1), [V8.S4, V9.S4, V10.S4, V11.S4]
	VFMLA  V4.S4, V8.S4, V0.S4
	VFMLA  V5.S4, V9.S4, V1.S4
	VFMLA  V6.S4, V10.S4, V2.S4
	VFMLA  V7.S4, V11.S4, V3.S4
	SUBS   $16, R2
	BNE    next

	FADD(1, 0, 0)
	FADD(3, 2, 2)
	FADD(2, 0, 0)
	FADDP(0, 0, 0)
	FADDP(0, 0, 0)
	FMOVS F0, ret+24(FP)
	RET

// func blendVector(out *[Lanes]float32, weights, rows *float32, count, stride int)
TEXT ·blendVector(SB), NOSPLIT, $0-40
	MOVD out+0(FP), R0
	MOVD weights+8(FP), R1
	MOVD rows+16(FP), R2
	MOVD count+24(FP), R3
	MOVD stride+32(FP), R4
	ZERO4(V0, V1, V2, V3)
	ZERO4(V4, V5, V6, V7)

next:
	ADD     $64, R2, R5
	VLD1R.P 4(R1), [V16.S4]
	VLD1    (R2), [V8.S4, V9.S4, V10.S4, V11.S4]
	VLD1    (R5), [V12.S4, V13.S4, V14.S4, V15.S4]
	VFMLA   V16.S4, V8.S4, V0.S4
	VFMLA   V16.S4, V9.S4, V1.S4
	VFMLA   V16.S4, V10.S4, V2.S4
	VFMLA   V16.S4, V11.S4, V3.S4
	VFMLA   V16.S4, V12.S4, V4.S4
	VFMLA   V16.S4, V13.S4, V5.S4
	VFMLA   V16.S4, V14.S4, V6.S4
	VFMLA   V16.S4, V15.S4, V7.S4
	ADD     R4<<2, R2
	SUBS    $1, R3
	BNE     next

	VST1.P [V0.S4, V1.S4, V2.S4, V3.S4], 64(R0)
	VST1   [V4.S4, V5.S4, V6.S4, V7.S4], (R0)
	RET

// HALF multiplies the input in V28 or V29 by 16 weights in two registers from w on, and adds to four sums from s on.
#define HALF(input, w, s) \
	SMLAL(input, w, s);     \
	SMLAL2(input, w, s+1);  \
	SMLAL(input, w+1, s+2); \
	SMLAL2(input, w+1, s+3)

// ROW does so for the next pair of inputs of one row.
#define ROW(row, s) \
	VLD2R.P 4(row), [V28.H8, V29.H8]; \
	HALF(28, 24, s);                  \
	HALF(29, 26, s)

// func tileVector(sums *tileSums, rows, panel *int16, width int)
TEXT ·tileVector(SB), NOSPLIT, $0-32
	MOVD sums+0(FP), R0
	MOVD rows+8(FP), R3
	MOVD panel+16(FP), R1
	MOVD width+24(FP), R2
	ADD  R2<<1, R3, R4
	ADD  R2<<1, R4, R5
	ADD  R2<<1, R5, R6
	ADD  R2<<1, R6, R7
	ADD  R2<<1, R7, R8
	ZERO4(V0, V1, V2, V3)
	ZERO4(V4, V5, V6, V7)
	ZERO4(V8, V9, V10, V11)
	ZERO4(V12, V13, V14, V15)
	ZERO4(V16, V17, V18, V19)
	ZERO4(V20, V21, V22, V23)

next:
	// The weights of the even input go to V24 and V25, and those of the odd input to V26 and V27.
	VLD1.P 64(R1), [V28.H8, V29.H8, V30.H8, V31.H8]
	VUZP1  V29.H8, V28.H8, V24.H8
	VUZP1  V31.H8, V30.H8, V25.H8
	VUZP2  V29.H8, V28.H8, V26.H8
	VUZP2  V31.H8, V30.H8, V27.H8
	ROW(R3, 0)
	ROW(R4, 4)
	ROW(R5, 8)
	ROW(R6, 12)
	ROW(R7, 16)
	ROW(R8, 20)
	SUBS   $2, R2
	BNE    next

	VST1.P [V0.S4, V1.S4, V2.S4, V3.S4], 64(R0)
	VST1.P [V4.S4, V5.S4, V6.S4, V7.S4], 64(R0)
	VST1.P [V8.S4, V9.S4, V10.S4, V11.S4], 64(R0)
	VST1.P [V12.S4, V13.S4, V14.S4, V15.S4], 64(R0)
	VST1.P [V16.S4, V17.S4, V18.S4, V19.S4], 64(R0)
	VST1   [V20.S4, V21.S4, V22.S4, V23.S4], (R0)
	RET
