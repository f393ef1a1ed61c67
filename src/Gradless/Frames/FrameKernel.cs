using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Gradless;

/// <summary>
/// The vectorised loops of <see cref="Frame"/>. With a = first − centre and b = second − centre, they work on
/// slope = η²a − b and bend = ηa − b. The caller checks that all spans of one call have the same length.
/// </summary>
internal static class FrameKernel
{
    /// <summary>
    /// Entry i of a sum goes to lane i mod 8, and the lanes are added in one fixed order.
    /// The hardware's own width never enters, so every machine gets the same bits.
    /// </summary>
    private const int Lanes = 8;

    public static (double Slope, double Bend) Combine(double first, double second, double centre, double ratio)
    {
        double a = first - centre, b = second - centre;
        return ((ratio * ratio * a) - b, (ratio * a) - b);
    }

    /// <summary>The sums of a and of b. The centre is taken from each value first, since sums of raw values would cancel.</summary>
    public static (double A, double B) Sum(ReadOnlySpan<double> first, ReadOnlySpan<double> second, double centre)
    {
        ref double firstStart = ref MemoryMarshal.GetReference(first);
        ref double secondStart = ref MemoryMarshal.GetReference(second);
        Vector256<double> centres = Vector256.Create(centre), aLow = default, aHigh = default, bLow = default, bHigh = default;
        nuint i = 0;
        for (nuint end = Whole(first.Length, Lanes); i < end; i += Lanes)
        {
            aLow += Vector256.LoadUnsafe(ref firstStart, i) - centres;
            aHigh += Vector256.LoadUnsafe(ref firstStart, i + 4) - centres;
            bLow += Vector256.LoadUnsafe(ref secondStart, i) - centres;
            bHigh += Vector256.LoadUnsafe(ref secondStart, i + 4) - centres;
        }

        double a = AddLanes(aLow + aHigh), b = AddLanes(bLow + bHigh);
        for (int j = (int)i; j < first.Length; j++)
        {
            a += first[j] - centre;
            b += second[j] - centre;
        }

        return (a, b);
    }

    /// <summary>gradient = (slope + shift)·scale, and the same for the diagonal from the bend.</summary>
    public static void Spread(
        ReadOnlySpan<double> first, ReadOnlySpan<double> second, double centre, double ratio, Affine slope, Affine bend,
        Span<double> gradient, Span<double> diagonal)
    {
        ref double firstStart = ref MemoryMarshal.GetReference(first);
        ref double secondStart = ref MemoryMarshal.GetReference(second);
        ref double gradientStart = ref MemoryMarshal.GetReference(gradient);
        ref double diagonalStart = ref MemoryMarshal.GetReference(diagonal);
        nuint i = 0;

        // Vector<double> stops at 256 bits, and Vector512 is slow where it is emulated. Each entry gets the same bits from either.
        for (nuint end = Vector512.IsHardwareAccelerated ? Whole(first.Length, Lanes) : 0; i < end; i += Lanes)
        {
            Vector512<double> a = Vector512.LoadUnsafe(ref firstStart, i) - Vector512.Create(centre);
            Vector512<double> b = Vector512.LoadUnsafe(ref secondStart, i) - Vector512.Create(centre);
            (((a * (ratio * ratio)) - b + Vector512.Create(slope.Shift)) * slope.Scale).StoreUnsafe(ref gradientStart, i);
            (((a * ratio) - b + Vector512.Create(bend.Shift)) * bend.Scale).StoreUnsafe(ref diagonalStart, i);
        }

        Vector<double> centres = new(centre), eta = new(ratio), etaSquared = eta * eta;
        Vector<double> slopeShift = new(slope.Shift), slopeScale = new(slope.Scale);
        Vector<double> bendShift = new(bend.Shift), bendScale = new(bend.Scale);
        for (nuint end = Whole(first.Length, Vector<double>.Count); i < end; i += (nuint)Vector<double>.Count)
        {
            Vector<double> a = Vector.LoadUnsafe(ref firstStart, i) - centres, b = Vector.LoadUnsafe(ref secondStart, i) - centres;
            (((etaSquared * a) - b + slopeShift) * slopeScale).StoreUnsafe(ref gradientStart, i);
            (((eta * a) - b + bendShift) * bendScale).StoreUnsafe(ref diagonalStart, i);
        }

        for (int j = (int)i; j < first.Length; j++)
        {
            (double y, double z) = Combine(first[j], second[j], centre, ratio);
            gradient[j] = (y + slope.Shift) * slope.Scale;
            diagonal[j] = (z + bend.Shift) * bend.Scale;
        }
    }

    /// <summary>target = (source − origin + shift)·scale.</summary>
    public static void Map(ReadOnlySpan<double> source, double origin, Affine map, Span<double> target)
    {
        ref double sourceStart = ref MemoryMarshal.GetReference(source);
        ref double targetStart = ref MemoryMarshal.GetReference(target);
        Vector<double> origins = new(origin), shift = new(map.Shift), scale = new(map.Scale);
        nuint i = 0;
        for (nuint end = Whole(source.Length, Vector<double>.Count); i < end; i += (nuint)Vector<double>.Count)
        {
            ((Vector.LoadUnsafe(ref sourceStart, i) - origins + shift) * scale).StoreUnsafe(ref targetStart, i);
        }

        for (int j = (int)i; j < source.Length; j++)
        {
            target[j] = (source[j] - origin + map.Shift) * map.Scale;
        }
    }

    private static nuint Whole(int length, int width) => (nuint)(length - (length % width));

    private static double AddLanes(Vector256<double> lanes) => lanes[0] + lanes[1] + (lanes[2] + lanes[3]);

    /// <summary>The map v → (v + Shift)·Scale.</summary>
    public readonly record struct Affine(double Shift, double Scale);
}
