namespace Gradless;

/// <summary>
/// The least-squares polynomial Σ c_k·p_k(u), where the p_k are orthonormal on the points (Forsythe, 1957).
/// So a fit of lower degree is the same sum cut short, and independent noise adds its own deviation to each c_k.
/// </summary>
internal readonly ref struct PolynomialFit
{
    private readonly Span<double> coefficients;
    private readonly Span<double> slopes;
    private readonly Span<double> curvatures;

    /// <summary>Builds the polynomials by the recurrence p_(k+1) ∝ (u − a)·p_k − b·p_(k−1), and their derivatives at 0 with it.</summary>
    /// <param name="u">The points, all different and of size about 1 or less.</param>
    /// <param name="values">The values, of size about 1. They are overwritten with the residuals.</param>
    /// <param name="mostDegree">The degree to fit, if there are points enough.</param>
    /// <param name="storage">Room for <see cref="StorageLength"/> numbers.</param>
    public PolynomialFit(scoped ReadOnlySpan<double> u, scoped Span<double> values, int mostDegree, Span<double> storage)
    {
        Count = u.Length;
        int terms = Math.Min(Count, mostDegree + 1);
        storage.Clear();
        coefficients = storage[..terms];
        slopes = storage.Slice(terms, terms);
        curvatures = storage.Slice(2 * terms, terms);
        Span<double> current = stackalloc double[Count], previous = stackalloc double[Count];
        current.Fill(1 / Math.Sqrt(Count));
        double b = 0, atZero = current[0], previousAtZero = 0;
        coefficients[0] = Project(current, values);
        for (int k = 0; k + 1 < terms; k++)
        {
            double a = 0;
            for (int i = 0; i < Count; i++)
            {
                a += u[i] * current[i] * current[i];
            }

            for (int i = 0; i < Count; i++)
            {
                (previous[i], current[i]) = (current[i], ((u[i] - a) * current[i]) - (b * previous[i]));
            }

            double norm = Normalise(current);
            int before = Math.Max(k - 1, 0);
            curvatures[k + 1] = ((2 * slopes[k]) - (a * curvatures[k]) - (b * curvatures[before])) / norm;
            slopes[k + 1] = (atZero - (a * slopes[k]) - (b * slopes[before])) / norm;
            (previousAtZero, atZero) = (atZero, ((-a * atZero) - (b * previousAtZero)) / norm);
            b = norm;
            coefficients[k + 1] = Project(current, values);
        }

        ResidualSquares = Dot(values, values);
    }

    /// <summary>The number of points.</summary>
    public int Count { get; }

    public int Degree => coefficients.Length - 1;

    /// <summary>c_0 to c_Degree.</summary>
    public ReadOnlySpan<double> Coefficients => coefficients;

    /// <summary>The sum of the squared residuals.</summary>
    public double ResidualSquares { get; }

    public static int StorageLength(int mostDegree) => 3 * (mostDegree + 1);

    /// <summary>
    /// The coefficient of one more column, when it is fitted together with a polynomial: the values' projection on what the
    /// polynomial leaves of the column. <c>Length</c> is the norm of that remainder. The values and the column are overwritten.
    /// </summary>
    public static (double Projection, double Length, double ResidualSquares) WithColumn(
        ReadOnlySpan<double> u, Span<double> values, int degree, Span<double> column)
    {
        Span<double> storage = stackalloc double[StorageLength(degree)];
        _ = new PolynomialFit(u, values, degree, storage);
        _ = new PolynomialFit(u, column, degree, storage);
        double length = Normalise(column), projection = Project(column, values);
        return (projection, length, Dot(values, values));
    }

    /// <summary>The first or second derivative at 0 of the fit of a degree, and the deviation that unit noise gives it.</summary>
    public (double Value, double Gain) Derivative(int order, int degree)
    {
        ReadOnlySpan<double> weights = (order == 1 ? slopes : curvatures)[..(degree + 1)];
        return (Dot(weights, coefficients), Math.Sqrt(Dot(weights, weights)));
    }

    /// <summary>The sum of the squared residuals of the fit of a lower degree.</summary>
    public double ResidualSquaresOf(int degree) => Dot(coefficients[(degree + 1)..], coefficients[(degree + 1)..]) + ResidualSquares;

    private static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    private static double Normalise(Span<double> vector)
    {
        double norm = Math.Sqrt(Dot(vector, vector));
        foreach (ref double entry in vector)
        {
            entry /= norm;
        }

        return norm;
    }

    /// <summary>
    /// Takes the projection on a unit vector out of the values. The second pass removes what the rounding of the first left.
    /// </summary>
    private static double Project(ReadOnlySpan<double> unit, Span<double> values)
    {
        double total = 0;
        for (int pass = 0; pass < 2; pass++)
        {
            double share = Dot(unit, values);
            total += share;
            Vectors.AddScaled(values, -share, unit);
        }

        return total;
    }
}
