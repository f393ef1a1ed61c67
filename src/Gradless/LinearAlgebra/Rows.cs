using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Gradless;

/// <summary>
/// Linear combinations of a matrix's rows. Each entry is summed in the rows' order, so the bits are the same at every vector width.
/// </summary>
internal static class Rows
{
    /// <summary>targetᵢ += Σₖ factorsₖ · rows[k·stride + i].</summary>
    public static void AddCombination(Span<double> target, ReadOnlySpan<double> factors, ReadOnlySpan<double> rows, int stride)
    {
        if (factors.IsEmpty)
        {
            return;
        }

        ref double to = ref MemoryMarshal.GetReference(target);
        ref double from = ref MemoryMarshal.GetReference(rows[..(((factors.Length - 1) * stride) + target.Length)]);
        int i = 0;
        for (; i + 16 <= target.Length; i += 16)
        {
            AddSixteen(ref Unsafe.Add(ref to, i), factors, ref Unsafe.Add(ref from, i), (nuint)stride);
        }

        for (; i + 4 <= target.Length; i += 4)
        {
            Vector256<double> sum = Vector256.LoadUnsafe(ref to, (nuint)i);
            nuint at = (nuint)i;
            foreach (double factor in factors)
            {
                sum += factor * Vector256.LoadUnsafe(ref from, at);
                at += (nuint)stride;
            }

            sum.StoreUnsafe(ref to, (nuint)i);
        }

        for (; i < target.Length; i++)
        {
            double sum = target[i];
            nuint at = (nuint)i;
            foreach (double factor in factors)
            {
                sum += factor * Unsafe.Add(ref from, at);
                at += (nuint)stride;
            }

            target[i] = sum;
        }
    }

    /// <summary>Four independent sums hide the latency of each addition.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddSixteen(ref double to, ReadOnlySpan<double> factors, ref double from, nuint stride)
    {
        Vector256<double> a = Vector256.LoadUnsafe(ref to, 0), b = Vector256.LoadUnsafe(ref to, 4);
        Vector256<double> c = Vector256.LoadUnsafe(ref to, 8), d = Vector256.LoadUnsafe(ref to, 12);
        nuint at = 0;
        foreach (double factor in factors)
        {
            var spread = Vector256.Create(factor);
            a += spread * Vector256.LoadUnsafe(ref from, at);
            b += spread * Vector256.LoadUnsafe(ref from, at + 4);
            c += spread * Vector256.LoadUnsafe(ref from, at + 8);
            d += spread * Vector256.LoadUnsafe(ref from, at + 12);
            at += stride;
        }

        a.StoreUnsafe(ref to, 0);
        b.StoreUnsafe(ref to, 4);
        c.StoreUnsafe(ref to, 8);
        d.StoreUnsafe(ref to, 12);
    }
}
