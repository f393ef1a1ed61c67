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

    public static (double Slope, double Bend) Sum(ReadOnlySpan<double> first, ReadOnlySpan<double> second, double centre, double ratio)
    {
        ref double firstStart = ref MemoryMarshal.GetReference(first);
        ref double secondStart = ref MemoryMarshal.GetReference(second);
        Vector256<double> centres = Vector256.Create(centre), eta = Vector256.Create(ratio), etaSquared = eta * eta;
        Vector256<double> slopeLow = default, slopeHigh = default, bendLow = default, bendHigh = default;
        nuint i = 0;
        for (nuint end = (nuint)(first.Length - (first.Length % Lanes)); i < end; i += Lanes)
        {
            Vector256<double> aLow = Vector256.LoadUnsafe(ref firstStart, i) - centres, aHigh = Vector256.LoadUnsafe(ref firstStart, i + 4) - centres;
            Vector256<double> bLow = Vector256.LoadUnsafe(ref secondStart, i) - centres, bHigh = Vector256.LoadUnsafe(ref secondStart, i + 4) - centres;
            slopeLow += (etaSquared * aLow) - bLow;
            slopeHigh += (etaSquared * aHigh) - bHigh;
            bendLow += (eta * aLow) - bLow;
            bendHigh += (eta * aHigh) - bHigh;
        }

        double slope = AddLanes(slopeLow + slopeHigh), bend = AddLanes(bendLow + bendHigh);
        for (int j = (int)i; j < first.Length; j++)
        {
            (double y, double z) = Combine(first[j], second[j], centre, ratio);
            slope += y;
            bend += z;
        }

        return (slope, bend);
    }

    /// <summary>gradient = (slope + shift)·scale, and the same for the diagonal from the bend.</summary>
    public static void Spread(
        ReadOnlySpan<double> first, ReadOnlySpan<double> second, double centre, double ratio, Affine slope, Affine bend, Span<double> gradient, Span<double> diagonal)
    {
        ref double firstStart = ref MemoryMarshal.GetReference(first);
        ref double secondStart = ref MemoryMarshal.GetReference(second);
        ref double gradientStart = ref MemoryMarshal.GetReference(gradient);
        ref double diagonalStart = ref MemoryMarshal.GetReference(diagonal);
        Vector<double> centres = new(centre), eta = new(ratio), etaSquared = eta * eta;
        Vector<double> slopeShift = new(slope.Shift), slopeScale = new(slope.Scale), bendShift = new(bend.Shift), bendScale = new(bend.Scale);
        nuint i = 0;
        for (nuint end = WholeVectors(first.Length); i < end; i += (nuint)Vector<double>.Count)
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
        for (nuint end = WholeVectors(source.Length); i < end; i += (nuint)Vector<double>.Count)
        {
            ((Vector.LoadUnsafe(ref sourceStart, i) - origins + shift) * scale).StoreUnsafe(ref targetStart, i);
        }

        for (int j = (int)i; j < source.Length; j++)
        {
            target[j] = (source[j] - origin + map.Shift) * map.Scale;
        }
    }

    private static nuint WholeVectors(int length) => (nuint)(length - (length % Vector<double>.Count));

    private static double AddLanes(Vector256<double> lanes) => lanes[0] + lanes[1] + (lanes[2] + lanes[3]);

    /// <summary>The map v → (v + Shift)·Scale.</summary>
    public readonly record struct Affine(double Shift, double Scale);
}
