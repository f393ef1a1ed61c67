namespace Gradless;

/// <summary>
/// Where evaluations fail again and again, the plane with the widest margin between the points that failed and those that did not.
/// Steps that keep to its near side slide along the edge of a failing region, where they would otherwise only shrink.
/// </summary>
internal sealed class FailureBoundary(Domain domain, SampleSet samples)
{
    /// <summary>
    /// A plane is sought only if this many of the last <see cref="Recent"/> evaluations failed. Stray failures seldom do.
    /// </summary>
    private const int LeastFailures = 2, Recent = 8;

    /// <summary>Points within this many radii shape the plane. Further out the edge may have curved.</summary>
    private const double Reach = 30;

    /// <summary>Steps stop this share of the way from the plane back to the nearest points that worked.</summary>
    private const double Setback = 0.3;

    /// <summary>The failures for each variable that are looked at, which bounds the work.</summary>
    private const int MostFailures = 20;

    private readonly QuadraticProgram program = new();
    private readonly Cholesky cholesky = new();

    /// <summary>The condition normal·step ≤ bound, or null if there is no such plane.</summary>
    public (double[] Normal, double Bound)? Find(double[] centre, double radius)
    {
        List<(double[] Point, int Evaluations)> failures = samples.Failures;
        if (failures.Count < LeastFailures || failures[^LeastFailures].Evaluations <= samples.Evaluations - Recent)
        {
            return null;
        }

        // Minimise |w|² with w·s − b ≥ 1 where s failed, and ≤ −1 where it did not.
        int dimension = domain.Dimension;
        program.Reset(dimension + 1);
        int failed = failures.TakeLast(MostFailures * dimension).Count(failure => TryAddRow(centre, failure.Point, -1, radius));
        _ = samples.All.Count(sample => TryAddRow(centre, sample.Point, 1, radius));
        var hessian = new Matrix(dimension + 1, dimension + 1);
        for (int j = 0; j < dimension; j++)
        {
            hessian[j, j] = 1;
        }

        // The offset b is free, but the program needs some curvature in it.
        cholesky.TryFactor(hessian, shift: 1e-6);
        return failed >= LeastFailures && program.Solve(cholesky, new double[dimension + 1])
            ? (program.Solution[..dimension].ToArray(), Math.Max(0, program.Solution[dimension] - Setback) * radius)
            : null;
    }

    private bool TryAddRow(double[] centre, double[] point, int sign, double radius)
    {
        double[] step = domain.StepBetween(centre, point);
        if (!(Vectors.MaxAbs(step) <= Reach * radius))
        {
            return false;
        }

        Span<double> row = program.AddRow(-1);
        Vectors.AddScaled(row[..step.Length], sign / radius, step);
        row[^1] = -sign;
        return true;
    }
}
