namespace Gradless.Problems;

/// <summary>Plain vector arithmetic, kept apart from the library's so that it can check it.</summary>
public static class Algebra
{
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    /// <summary>direction·(x − origin), without the cancellation of two products.</summary>
    public static double Along(ReadOnlySpan<double> direction, ReadOnlySpan<double> x, ReadOnlySpan<double> origin)
    {
        double sum = 0;
        for (int i = 0; i < x.Length; i++)
        {
            sum += direction[i] * (x[i] - origin[i]);
        }

        return sum;
    }

    public static double SquaredDistance(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += (a[i] - b[i]) * (a[i] - b[i]);
        }

        return sum;
    }

    /// <summary>a + factor·b.</summary>
    public static double[] Plus(double[] a, double factor, double[] b) => [.. a.Zip(b, (own, other) => own + (factor * other))];

    public static double[] Normalized(double[] vector)
    {
        double length = Math.Sqrt(Dot(vector, vector));
        return [.. vector.Select(entry => entry / length)];
    }

    /// <summary>The part of a vector that is orthogonal to some orthonormal ones, by Gram–Schmidt done twice.</summary>
    public static double[] Without(double[] vector, double[][] orthonormal) =>
        orthonormal.Concat(orthonormal).Aggregate(vector, (rest, unit) => Plus(rest, -Dot(rest, unit), unit));
}
