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

        Effort.Spend((long)factors.Length * target.Length);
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

    /// <summary>productsₖ = vector · (row k), with the bits of <see cref="Vectors.Dot"/>. Four rows at once hide the latency.</summary>
    public static void Multiply(ReadOnlySpan<double> rows, int stride, ReadOnlySpan<double> vector, Span<double> products)
    {
        Effort.Spend((long)products.Length * vector.Length);
        int k = 0, whole = vector.Length & ~3;
        ref double by = ref MemoryMarshal.GetReference(vector);
        for (; k + 4 <= products.Length; k += 4)
        {
            ref double from = ref MemoryMarshal.GetReference(rows.Slice(k * stride, (3 * stride) + vector.Length));
            ref double second = ref Unsafe.Add(ref from, stride), third = ref Unsafe.Add(ref second, stride);
            ref double fourth = ref Unsafe.Add(ref third, stride);
            Vector256<double> a = Vector256<double>.Zero, b = a, c = a, d = a;
            for (nuint i = 0; i < (nuint)whole; i += 4)
            {
                Vector256<double> entries = Vector256.LoadUnsafe(ref by, i);
                a += entries * Vector256.LoadUnsafe(ref from, i);
                b += entries * Vector256.LoadUnsafe(ref second, i);
                c += entries * Vector256.LoadUnsafe(ref third, i);
                d += entries * Vector256.LoadUnsafe(ref fourth, i);
            }

            double p = Vectors.Sum(a), q = Vectors.Sum(b), r = Vectors.Sum(c), s = Vectors.Sum(d);
            for (int i = whole; i < vector.Length; i++)
            {
                p += vector[i] * Unsafe.Add(ref from, i);
                q += vector[i] * Unsafe.Add(ref second, i);
                r += vector[i] * Unsafe.Add(ref third, i);
                s += vector[i] * Unsafe.Add(ref fourth, i);
            }

            (products[k], products[k + 1], products[k + 2], products[k + 3]) = (p, q, r, s);
        }

        for (; k < products.Length; k++)
        {
            products[k] = Vectors.Dot(vector, rows[(k * stride)..]);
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
