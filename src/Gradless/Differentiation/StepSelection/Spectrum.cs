namespace Gradless;

/// <summary>
/// Values on a line, as a sum of polynomials that are orthonormal on their points. A smooth function's terms fall
/// geometrically with the degree. Noise adds its own deviation to every term, so the fall ends on a plateau.
/// </summary>
internal readonly ref struct Spectrum
{
    public const int MostDegree = 8;
    public const int StorageLength = 3 * (MostDegree + 1);

    /// <summary>An error is at least this many deviations of the known noise.</summary>
    private const double Deviations = 4;

    private readonly Span<double> terms;
    private readonly Span<double> slopes;
    private readonly Span<double> curvatures;
    private readonly int count;
    private readonly double leftOver;

    /// <summary>Builds the polynomials by Forsythe's recurrence, p(k+1) ∝ (u − a)·p(k) − b·p(k−1), and their derivatives at 0 with it.</summary>
    /// <param name="u">The points, all different and of size about 1 or less.</param>
    /// <param name="values">The values, of size about 1. They are overwritten with what the polynomial leaves of them.</param>
    /// <param name="storage">Room for <see cref="StorageLength"/> numbers.</param>
    /// <param name="mostDegree">The highest degree to fit.</param>
    public Spectrum(scoped ReadOnlySpan<double> u, scoped Span<double> values, Span<double> storage, int mostDegree = MostDegree)
    {
        count = u.Length;
        Degree = Math.Min(count - 1, mostDegree);
        terms = storage[..(MostDegree + 1)];
        slopes = storage.Slice(MostDegree + 1, MostDegree + 1);
        curvatures = storage[(2 * (MostDegree + 1))..];
        storage.Clear();
        Span<double> current = stackalloc double[count], previous = stackalloc double[count];
        current.Fill(1 / Math.Sqrt(count));
        double b = 0, atZero = current[0], previousAtZero = 0;
        for (int k = 0; ; k++)
        {
            terms[k] = Remove(current, values);
            if (k == Degree)
            {
                break;
            }

            double a = 0;
            for (int i = 0; i < count; i++)
            {
                a += u[i] * current[i] * current[i];
            }

            for (int i = 0; i < count; i++)
            {
                (previous[i], current[i]) = (current[i], ((u[i] - a) * current[i]) - (b * previous[i]));
            }

            double norm = Math.Sqrt(Dot(current, current));
            foreach (ref double entry in current)
            {
                entry /= norm;
            }

            int before = Math.Max(k - 1, 0);
            curvatures[k + 1] = ((2 * slopes[k]) - (a * curvatures[k]) - (b * curvatures[before])) / norm;
            slopes[k + 1] = (atZero - (a * slopes[k]) - (b * slopes[before])) / norm;
            (previousAtZero, atZero) = (atZero, ((-a * atZero) - (b * previousAtZero)) / norm);
            b = norm;
        }

        leftOver = Dot(values, values);
    }

    public int Degree { get; }

    /// <summary>The coefficient of a pattern, when it is fitted together with a polynomial. The values and the pattern are overwritten.</summary>
    public static Measured Coefficient(ReadOnlySpan<double> u, Span<double> values, Span<double> pattern, double noise)
    {
        Span<double> storage = stackalloc double[StorageLength];
        int degree = new Spectrum(u, values, storage, Math.Min(u.Length / 2, 6)).Degree, spare = u.Length - degree - 2;
        double length = Math.Sqrt(new Spectrum(u, pattern, storage, degree).leftOver);
        if (length < 1e-6)
        {
            // On one side of the centre, the pattern of a kink is itself a polynomial.
            return Measured.Unknown;
        }

        foreach (ref double entry in pattern)
        {
            entry /= length;
        }

        double share = Remove(pattern, values);
        return new Measured(share, Margin(noise, Math.Sqrt(Dot(values, values) / spare), spare)).Over(length);
    }

    public double Term(int degree) => Math.Abs(terms[degree]);

    /// <summary>The size of the terms of this degree and the one below. Symmetry can hide either, but not both.</summary>
    public double Pair(int degree) => Math.Sqrt(((terms[degree] * terms[degree]) + (terms[degree - 1] * terms[degree - 1])) / 2);

    /// <summary>How far the values are from a polynomial two degrees lower, as a deviation, and how many terms say so.</summary>
    public (double Level, int Terms) Misfit(int degree)
    {
        if (degree <= 2)
        {
            // Nothing is left to check the fit. At an inflection even the last term is 0, so a share of the first stands in.
            return (Math.Max(Term(degree), Math.ScaleB(Term(1), -20)), 1);
        }

        ReadOnlySpan<double> tail = terms[(degree - 1)..(Degree + 1)];
        int tailCount = count - degree + 1;
        return (Math.Max(Pair(degree), Math.Sqrt((Dot(tail, tail) + leftOver) / tailCount)), tailCount);
    }

    /// <summary>A derivative at 0, from the degree that gives the least error. A misfit counts as noise of that size, whatever its cause.</summary>
    public Measured Derivative(int order, double noise)
    {
        Measured best = Measured.Unknown;
        for (int degree = Math.Max(order, Math.Min(4, Degree)); degree <= Degree; degree++)
        {
            ReadOnlySpan<double> weights = (order == 1 ? slopes : curvatures)[..(degree + 1)];
            (double level, int spare) = Misfit(degree);
            best = best.OrSurer(new(Dot(weights, terms), Math.Sqrt(Dot(weights, weights)) * Margin(noise, level, spare)));
        }

        return best;
    }

    /// <summary>How wrong one term may be. A misfit that few terms vouch for may be low by chance: its factor is near Student's t for 99%.</summary>
    private static double Margin(double noise, double misfit, int spare) => Math.Max(Deviations * noise, (2 + (14.0 / spare)) * misfit);

    private static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    /// <summary>Takes a polynomial's share out of the values. The second pass removes what the rounding of the first left.</summary>
    private static double Remove(ReadOnlySpan<double> polynomial, Span<double> values)
    {
        double total = 0;
        for (int pass = 0; pass < 2; pass++)
        {
            double share = Dot(polynomial, values);
            total += share;
            for (int i = 0; i < values.Length; i++)
            {
                values[i] -= share * polynomial[i];
            }
        }

        return total;
    }
}
