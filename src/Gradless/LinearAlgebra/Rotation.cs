using System.Runtime.CompilerServices;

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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Apply(ref double a, ref double b) => (a, b) = ((Cos * a) - (Sin * b), (Sin * a) + (Cos * b));

    public void Apply(Span<double> a, Span<double> b)
    {
        for (int i = 0; i < a.Length; i++)
        {
            Apply(ref a[i], ref b[i]);
        }
    }
}
