using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Gradless;

/// <summary>A plane rotation: (a, b) becomes (cos·a − sin·b, sin·a + cos·b).</summary>
internal readonly record struct Rotation(double Cos, double Sin)
{
    /// <summary>Jacobi's rotation: the smallest that makes the symmetric matrix [[first, between], [between, second]] diagonal.</summary>
    public static Rotation Diagonalising(double first, double between, double second)
    {
        double ratio = (second - first) / (2 * between);
        double tan = Math.CopySign(1, ratio) / (Math.Abs(ratio) + Math.Sqrt(1 + (ratio * ratio)));
        double cos = 1 / Math.Sqrt(1 + (tan * tan));
        return double.IsNaN(cos) ? new(1, 0) : new(cos, cos * tan);
    }

    /// <summary>Givens's rotation: the one that makes the second number zero. The first must be the larger in size.</summary>
    public static Rotation Clearing(double larger, double smaller)
    {
        double tan = -smaller / larger, cos = 1 / Math.Sqrt(1 + (tan * tan));
        return new(cos, cos * tan);
    }

    /// <summary>The rotation that turns (a, b) into (√(a² + b²), 0).</summary>
    public static Rotation Onto(double a, double b)
    {
        double larger = Math.Max(Math.Abs(a), Math.Abs(b)), cos = a / larger, sin = -b / larger;
        double length = Math.Sqrt((cos * cos) + (sin * sin));
        return larger == 0 ? new(1, 0) : new(cos / length, sin / length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Apply(ref double a, ref double b) => (a, b) = ((Cos * a) - (Sin * b), (Sin * a) + (Cos * b));

    public void Apply(Span<double> a, Span<double> b)
    {
        ref double first = ref MemoryMarshal.GetReference(a), second = ref MemoryMarshal.GetReference(b[..a.Length]);
        Vector256<double> cos = Vector256.Create(Cos), sin = Vector256.Create(Sin);
        int i = 0;
        for (; i + 4 <= a.Length; i += 4)
        {
            Vector256<double> x = Vector256.LoadUnsafe(ref first, (nuint)i), y = Vector256.LoadUnsafe(ref second, (nuint)i);
            ((cos * x) - (sin * y)).StoreUnsafe(ref first, (nuint)i);
            ((sin * x) + (cos * y)).StoreUnsafe(ref second, (nuint)i);
        }

        for (; i < a.Length; i++)
        {
            Apply(ref a[i], ref b[i]);
        }
    }
}
