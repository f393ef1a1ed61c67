namespace Gradless;

/// <summary>
/// Points that fill the box evenly however many are drawn: its centre, and then u₀ + k·α modulo 1, where u₀ is the start
/// and α holds the square roots of the primes (Richtmyer, 1951). So another start gives other samples.
/// </summary>
internal sealed class BoxSampler
{
    /// <summary>Constraints on the variables may leave as little as a thousandth of the box, and the samples still meet them.</summary>
    private const int MostTries = 1000;

    /// <summary>
    /// A sample near a face speaks for less of the box than one inside. So sample k leaves out this share of each range,
    /// divided by √k: the first few keep to the middle, and the later ones reach the faces.
    /// </summary>
    private const double FirstMargin = 0.7;

    /// <summary>1/φ. Its multiples modulo 1 leave the most even gaps of any number's.</summary>
    private const double Golden = 0.6180339887498949;

    private readonly DescentProblem problem;
    private readonly UnitBox box;
    private readonly double[] origin;
    private readonly double[] strides;
    private long drawn;

    public BoxSampler(DescentProblem problem)
    {
        this.problem = problem;
        box = new UnitBox(problem.Lower, problem.Upper);
        origin = box.ToUnit(problem.Start.Point);
        strides = [.. Halton.Primes().Take(origin.Length).Select(prime => Math.Sqrt(prime))];
    }

    /// <summary>The next even sample. One that breaks a constraint on the variables is passed over, which costs nothing.</summary>
    public double[] Next()
    {
        for (int tries = 1; ; tries++)
        {
            long k = drawn++;
            double spread = k == 0 ? 0 : 1 - (FirstMargin / Math.Sqrt(k));
            double[] point = Rounded(box.FromUnit([.. origin.Select((u, i) => 0.5 + (spread * (Fraction(u + (k * strides[i])) - 0.5)))]));
            if (tries == MostTries || problem.VariableConstraints?.AreMetAt(point) != false)
            {
                return point;
            }
        }
    }

    /// <summary>Sample number k of those that differ from a point in one variable. They take the variables in turn.</summary>
    public double[] AlongAxis(double[] centre, int k)
    {
        (int lap, int i) = Math.DivRem(k, centre.Length);
        double[] unit = box.ToUnit(centre), point = [.. centre];
        unit[i] = Fraction(unit[i] + ((lap + 1) * Golden));
        point[i] = box.FromUnit(unit)[i];
        return Rounded(point);
    }

    /// <summary>A point on the way from one to another, at a share that no symmetry of the function will have.</summary>
    public double[] Between(double[] from, double[] to) =>
        Rounded([.. from.Select((x, i) => Math.Clamp(((1 - Golden) * x) + (Golden * to[i]), problem.Lower[i], problem.Upper[i]))]);

    private static double Fraction(double x) => x - Math.Floor(x);

    private double[] Rounded(double[] point) => problem.Grid is { } grid ? [.. point.Select((x, i) => grid.Round(i, x))] : point;
}
