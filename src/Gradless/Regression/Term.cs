namespace Gradless;

/// <summary>A product of Legendre polynomials, one in each of some coordinates. Each has mean square 1 on [0, 1].</summary>
/// <param name="factors">The axes in rising order, each with its degree. The constant has none.</param>
internal sealed class Term((int Axis, int Degree)[] factors) : IEquatable<Term>
{
    public static Term Constant { get; } = new([]);

    public (int Axis, int Degree)[] Factors => factors;

    public int Degree { get; } = factors.Sum(factor => factor.Degree);

    public static double Legendre(int degree, double coordinate)
    {
        double x = (2 * coordinate) - 1, before = 0, value = 1;
        for (int k = 0; k < degree; k++)
        {
            (before, value) = (value, ((((2 * k) + 1) * x * value) - (k * before)) / (k + 1));
        }

        return Math.Sqrt((2 * degree) + 1) * value;
    }

    public int DegreeIn(int axis)
    {
        foreach ((int own, int degree) in factors)
        {
            if (own == axis)
            {
                return degree;
            }
        }

        return 0;
    }

    /// <summary>This term with another degree, above 0, in one axis.</summary>
    public Term With(int axis, int degree)
    {
        int before = 0;
        while (before < factors.Length && factors[before].Axis < axis)
        {
            before++;
        }

        return new([.. factors.AsSpan(0, before), (axis, degree), .. factors.AsSpan(before + (DegreeIn(axis) > 0 ? 1 : 0))]);
    }

    public double At(double[] point)
    {
        double product = 1;
        foreach ((int axis, int degree) in factors)
        {
            product *= Legendre(degree, point[axis]);
        }

        return product;
    }

    public bool Equals(Term? other) => other is not null && factors.AsSpan().SequenceEqual(other.Factors);

    public override bool Equals(object? obj) => Equals(obj as Term);

    public override int GetHashCode()
    {
        int hash = 0;
        foreach ((int axis, int degree) in factors)
        {
            hash = unchecked((hash * 7919) + (axis * 31) + degree);
        }

        return hash;
    }
}
