using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Gradless;

/// <summary>
/// Vector arithmetic with the same bits at every vector width, as replaying a journal on another machine needs.
/// Sums keep four fixed lanes, and nothing is fused.
/// </summary>
internal static class Vectors
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        ref double left = ref MemoryMarshal.GetReference(a);
        ref double right = ref MemoryMarshal.GetReference(b[..a.Length]);
        Vector256<double> lanes = Vector256<double>.Zero;
        int i = 0;
        for (; i + 4 <= a.Length; i += 4)
        {
            lanes += Vector256.LoadUnsafe(ref left, (nuint)i) * Vector256.LoadUnsafe(ref right, (nuint)i);
        }

        double sum = Sum(lanes);
        for (; i < a.Length; i++)
        {
            sum += a[i] * Unsafe.Add(ref right, i);
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Sum(Vector256<double> lanes)
    {
        Vector128<double> halves = lanes.GetLower() + lanes.GetUpper();
        return halves[0] + halves[1];
    }

    /// <summary>The Euclidean length, even where its square is out of range.</summary>
    public static double Norm(ReadOnlySpan<double> a)
    {
        double largest = MaxAbs(a), sum = 0;
        foreach (double entry in a)
        {
            sum += entry / largest * (entry / largest);
        }

        return largest is 0 or double.PositiveInfinity ? largest : largest * Math.Sqrt(sum);
    }

    public static double MaxAbs(ReadOnlySpan<double> a)
    {
        ref double from = ref MemoryMarshal.GetReference(a);

        // Sizes order as their bits do, with NaN above all, and the maximum of integers needs no care for special values.
        Vector256<long> lanes = Vector256<long>.Zero;
        int i = 0;
        for (; i + 4 <= a.Length; i += 4)
        {
            lanes = Vector256.Max(lanes, Vector256.Abs(Vector256.LoadUnsafe(ref from, (nuint)i)).AsInt64());
        }

        long largest = Largest(lanes);
        for (; i < a.Length; i++)
        {
            largest = Math.Max(largest, BitConverter.DoubleToInt64Bits(Math.Abs(a[i])));
        }

        return BitConverter.Int64BitsToDouble(largest);
    }

    /// <summary>The largest of |aᵢ|·weightᵢ.</summary>
    public static double MaxWeighted(ReadOnlySpan<double> a, ReadOnlySpan<double> weights)
    {
        ref double left = ref MemoryMarshal.GetReference(a);
        ref double right = ref MemoryMarshal.GetReference(weights[..a.Length]);
        Vector256<long> lanes = Vector256<long>.Zero;
        int i = 0;
        for (; i + 4 <= a.Length; i += 4)
        {
            Vector256<double> products = Vector256.LoadUnsafe(ref left, (nuint)i) * Vector256.LoadUnsafe(ref right, (nuint)i);
            lanes = Vector256.Max(lanes, Vector256.Abs(products).AsInt64());
        }

        long largest = Largest(lanes);
        for (; i < a.Length; i++)
        {
            largest = Math.Max(largest, BitConverter.DoubleToInt64Bits(Math.Abs(a[i] * Unsafe.Add(ref right, i))));
        }

        return BitConverter.Int64BitsToDouble(largest);
    }

    public static int IndexOfLargest(ReadOnlySpan<double> a)
    {
        int index = 0;
        for (int i = 1; i < a.Length; i++)
        {
            index = Math.Abs(a[i]) > Math.Abs(a[index]) ? i : index;
        }

        return index;
    }

    /// <summary>targetᵢ = aᵢ·bᵢ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Multiply(Span<double> target, ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        ref double to = ref MemoryMarshal.GetReference(target);
        ref double left = ref MemoryMarshal.GetReference(a[..target.Length]);
        ref double right = ref MemoryMarshal.GetReference(b[..target.Length]);
        int i = 0;
        for (; i + 4 <= target.Length; i += 4)
        {
            (Vector256.LoadUnsafe(ref left, (nuint)i) * Vector256.LoadUnsafe(ref right, (nuint)i)).StoreUnsafe(ref to, (nuint)i);
        }

        for (; i < target.Length; i++)
        {
            target[i] = Unsafe.Add(ref left, i) * Unsafe.Add(ref right, i);
        }
    }

    /// <summary>target += factor · source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> source) =>
        Combine(target, target, factor, source);

    /// <summary>target = origin + factor · direction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Combine(Span<double> target, ReadOnlySpan<double> origin, double factor, ReadOnlySpan<double> direction)
    {
        ref double to = ref MemoryMarshal.GetReference(target);
        ref double from = ref MemoryMarshal.GetReference(origin[..target.Length]);
        ref double along = ref MemoryMarshal.GetReference(direction[..target.Length]);
        int i = 0;
        for (; i + 4 <= target.Length; i += 4)
        {
            Vector256<double> move = factor * Vector256.LoadUnsafe(ref along, (nuint)i);
            (Vector256.LoadUnsafe(ref from, (nuint)i) + move).StoreUnsafe(ref to, (nuint)i);
        }

        for (; i < target.Length; i++)
        {
            target[i] = Unsafe.Add(ref from, i) + (factor * Unsafe.Add(ref along, i));
        }
    }

    /// <summary>target += factor · |source|.</summary>
    public static void AddScaledSizes(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        ref double to = ref MemoryMarshal.GetReference(target);
        ref double from = ref MemoryMarshal.GetReference(source[..target.Length]);
        int i = 0;
        for (; i + 4 <= target.Length; i += 4)
        {
            Vector256<double> move = factor * Vector256.Abs(Vector256.LoadUnsafe(ref from, (nuint)i));
            (Vector256.LoadUnsafe(ref to, (nuint)i) + move).StoreUnsafe(ref to, (nuint)i);
        }

        for (; i < target.Length; i++)
        {
            target[i] += factor * Math.Abs(source[i]);
        }
    }

    public static double[] Times(double factor, double[] vector) => Array.ConvertAll(vector, entry => factor * entry);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Scale(Span<double> target, double factor)
    {
        ref double to = ref MemoryMarshal.GetReference(target);
        int i = 0;
        for (; i + Vector<double>.Count <= target.Length; i += Vector<double>.Count)
        {
            (factor * Vector.LoadUnsafe(ref to, (nuint)i)).StoreUnsafe(ref to, (nuint)i);
        }

        for (; i < target.Length; i++)
        {
            target[i] *= factor;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Largest(Vector256<long> lanes)
    {
        Vector128<long> halves = Vector128.Max(lanes.GetLower(), lanes.GetUpper());
        return Math.Max(halves[0], halves[1]);
    }
}
