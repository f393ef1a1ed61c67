namespace Gradless;

/// <summary>
/// C = (JᵀJ)⁻¹ or H⁻¹, as far as the error in J or H lets it be known. A direction in which the matrix is not clearly above its own
/// error is left out, and the parameters that move along it are undetermined. The entries of the others do not depend on it.
/// </summary>
internal sealed class Covariance : ICovariance
{
    /// <summary>
    /// A standard error is quoted only if the bound on its own error is at most this share of it. The true error is seldom half that.
    /// </summary>
    public const double Tolerance = 0.25;

    /// <summary>The cosine between two parameters' parts in the null space above which they trade off against each other.</summary>
    private const double Linked = 0.01;

    private readonly double[] scales;

    /// <summary>F, with C = FFᵀ in the scaled parameters yᵢ = scalesᵢ·xᵢ, by rows.</summary>
    private readonly double[][] factor;

    /// <summary>The null directions in the scaled parameters, by rows.</summary>
    private readonly double[][] nullSpace;
    private readonly double[] deviations;
    private readonly double[] relativeErrors;
    private readonly bool[] isDetermined;

    /// <summary>For each null direction, 1 over the root of its curvature if that is more than error; otherwise 0.</summary>
    private readonly double[] omittedDeviations;
    private readonly Func<double, double, double> leak;

    /// <param name="scales">Each parameter's scale.</param>
    /// <param name="directions">The principal directions.</param>
    /// <param name="roots">The root of the curvature along each.</param>
    /// <param name="levels">The root above which a direction is more than error, and that above which it is known to the tolerance.</param>
    /// <param name="leak">From √Cᵢᵢ and the length of row i of C, the error of parameter i's part in a null direction.</param>
    private Covariance(
        double[] scales, double[][] directions, double[] roots, (double Real, double Known) levels, Func<double, double, double> leak)
    {
        (this.scales, this.leak) = (scales, leak);
        int n = scales.Length;
        int[] kept = [.. Enumerable.Range(0, roots.Length).Where(k => roots[k] > levels.Known)];
        int[] dropped = [.. Enumerable.Range(0, roots.Length).Except(kept)];
        (Rank, HasHeldDirections) = (kept.Length, roots.Length < n);
        omittedDeviations = [.. dropped.Select(k => roots[k] > levels.Real ? 1 / roots[k] : 0)];
        (factor, nullSpace) = (new double[n][], new double[n][]);
        for (int i = 0; i < n; i++)
        {
            factor[i] = [.. kept.Select(k => directions[k][i] / roots[k])];
            nullSpace[i] = [.. dropped.Select(k => directions[k][i])];
        }

        (deviations, relativeErrors, isDetermined) = (new double[n], new double[n], new bool[n]);
        double[] row = new double[n];
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j < n; j++)
            {
                row[j] = Vectors.Dot(factor[i], factor[j]);
            }

            deviations[i] = Math.Sqrt(row[i]);
            double error = leak(deviations[i], Vectors.Norm(row));

            isDetermined[i] = Vectors.Norm(nullSpace[i]) <= error && Omitted(nullSpace[i]) <= Tolerance * row[i];
            relativeErrors[i] = row[i] > 0 ? error * Vectors.Norm(row) / row[i] : 0;
        }
    }

    /// <summary>How many combinations of the parameters are determined.</summary>
    public int Rank { get; }

    /// <summary>How many combinations are neither determined nor held.</summary>
    public int Nullity => omittedDeviations.Length;

    /// <summary>Whether bounds or constraints hold some combinations fixed.</summary>
    public bool HasHeldDirections { get; }

    /// <summary>Of a Hessian: every principal direction, as long as one standard deviation along it is at least.</summary>
    public double[][] PrincipalAxes { get; private init; } = [];

    /// <summary>
    /// From a Jacobian. Each column is divided by its error E, so that the error of every singular value is about 1.
    /// Then δCᵢᵢ = −2(JCᵢ)ᵀ(ECᵢ), and ‖JCᵢ‖ = √Cᵢᵢ, so the standard error's relative error is at most ‖Cᵢ‖/√Cᵢᵢ.
    /// </summary>
    /// <param name="triangle">R of the QR factorisation of the Jacobian, each column divided by its error.</param>
    /// <param name="errors">The length of each column's error.</param>
    /// <param name="normals">The gradients of the active constraints.</param>
    /// <param name="accuracy">The relative error of those.</param>
    public static Covariance OfJacobian(double[][] triangle, double[] errors, IEnumerable<double[]> normals, double accuracy)
    {
        List<double[]> basis = TangentSpace.Basis(errors.Length, normals.Select(Scaled), accuracy);
        var svd = new SingularValues([.. basis.Select(direction => Combination(triangle, direction, errors.Length))]);
        return new Covariance(
            errors,
            [.. svd.Directions.Select(direction => Combination(basis, direction, errors.Length))],
            svd.Values,
            (1, 1 / Tolerance),
            (deviation, _) => deviation);

        double[] Scaled(double[] normal) => [.. normal.Select((slope, j) => slope / errors[j])];
    }

    /// <summary>
    /// From a Hessian, scaled to a unit diagonal. With an error of norm ε, δCᵢᵢ = −Cᵢᵀ·δH·Cᵢ is at most ε‖Cᵢ‖².
    /// Variables on the given bounds are held. Returns null if the Hessian of the rest is clearly not positive semidefinite.
    /// </summary>
    public static Covariance? OfHessian(double[][] hessian, double[][] errors, Edge[]? bounds = null)
    {
        int[] free = [.. Enumerable.Range(0, hessian.Length).Where(i => bounds?.Any(bound => bound.Normal[i] != 0) != true)];

        // A variable whose curvature is lost in its error is taken out, so that it does not spoil the others.
        int n = hessian.Length;
        bool[] isCurved = [.. hessian.Select((row, i) => free.Contains(i) && Math.Abs(row[i]) * Tolerance > errors[i][i])];
        double[] scales = [.. hessian.Select((row, i) => isCurved[i] ? Math.Sqrt(Math.Abs(row[i])) : 1)];
        double[][] scaled = Scaled(hessian);
        double error = Math.Max(Vectors.Norm([.. Scaled(errors).SelectMany(row => row)]), n * Rounding.Ulp(1));
        var moving = new FreeVariables(new double[n], free);
        var svd = new SingularValues(moving.Reduce(Scaled(hessian)));
        double[][] directions = [.. svd.Directions.Select(direction => moving.Expand(direction))];
        double[] curvatures = [.. directions.Select(direction => Vectors.Dot(direction, Combination(scaled, direction, n)))];

        // A singular value is the size of an eigenvalue, so it exceeds the curvature along its direction only if one is negative.
        if (!double.IsFinite(error) || curvatures.Where((curvature, k) => svd.Values[k] - curvature > 2 * error).Any())
        {
            return null;
        }

        double[] roots = [.. curvatures.Select(curvature => Math.Sqrt(Math.Max(curvature, 0)))];
        return new Covariance(scales, directions, roots, (Math.Sqrt(error), Math.Sqrt(error / Tolerance)), (_, row) => error * row)
        {
            PrincipalAxes = [.. directions.Select(Axis)],
        };

        double[] Axis(double[] direction, int k) =>
            [.. direction.Select((part, i) => part / scales[i] / Math.Sqrt(Math.Max(curvatures[k], error)))];

        double[][] Scaled(double[][] matrix) => [.. matrix.Select(ScaledRow)];

        double[] ScaledRow(double[] row, int i) =>
            [.. row.Select((entry, j) => isCurved[i] && isCurved[j] ? entry / scales[i] / scales[j] : 0)];
    }

    /// <summary>Σ weightsₖ·vectorsₖ.</summary>
    public static double[] Combination(IReadOnlyList<double[]> vectors, double[] weights, int length)
    {
        double[] sum = new double[length];
        for (int k = 0; k < weights.Length; k++)
        {
            Vectors.AddScaled(sum, weights[k], vectors[k].AsSpan(0, length));
        }

        return sum;
    }

    /// <summary>
    /// The parameters' covariance, from one of full rank in the coordinates of <see cref="PrincipalAxes"/>.
    /// Every variance of that one is within the tolerance, whatever its direction, so no error is left to carry over.
    /// </summary>
    public Covariance Refined(Covariance inner)
    {
        double[][] axes = [.. Enumerable.Range(0, inner.Rank).Select(k => Combination(PrincipalAxes, inner.Axis(k), scales.Length))];
        Array.ForEach(axes, axis => Vectors.Multiply(axis, axis, scales));
        return new Covariance(scales, axes, [.. axes.Select(_ => 1.0)], (0, 0), (_, _) => 0);
    }

    /// <summary>√Cᵢᵢ. It is exactly 0 for a parameter that the constraints fix.</summary>
    public double Deviation(int i) => deviations[i] / scales[i];

    public double Correlation(int i, int j) =>
        i == j ? 1 : Math.Clamp(Vectors.Dot(factor[i], factor[j]) / (deviations[i] * deviations[j]), -1, 1);

    public bool IsDetermined(int i) => isDetermined[i];

    /// <summary>A bound on the relative error of <see cref="Deviation"/>.</summary>
    public double RelativeError(int i) => relativeErrors[i];

    /// <summary>
    /// The most that the error of the Jacobian's column j adds to any <see cref="RelativeError"/>: maxᵢ |Ĉᵢⱼ|/√Ĉᵢᵢ = √Ĉⱼⱼ.
    /// </summary>
    public double ErrorFromColumn(int j) => deviations[j];

    /// <summary>Column k of F, where C = FFᵀ: a move of one standard deviation that is uncorrelated with the others.</summary>
    public double[] Axis(int k) => [.. factor.Select((row, i) => row[k] / scales[i])];

    /// <summary>Row i of F.</summary>
    public double[] Along(int i) => [.. factor[i].Select(entry => entry / scales[i])];

    /// <summary>What is known of a quantity with a gradient g. It is determined if g has no part in a null direction.</summary>
    /// <param name="gradient">g.</param>
    /// <param name="errors">A bound on the error of each of its entries.</param>
    public Projection Project(double[] gradient, double[] errors)
    {
        double[] along = new double[Rank], across = new double[omittedDeviations.Length], doubts = new double[across.Length];
        foreach (int i in Enumerable.Range(0, scales.Length).Where(i => gradient[i] != 0))
        {
            Vectors.AddScaled(along, gradient[i] / scales[i], factor[i]);
            Vectors.AddScaled(across, gradient[i] / scales[i], nullSpace[i]);
            double doubt = Math.Min(Significance.AboveNoise * errors[i], Linked * Math.Abs(gradient[i])) / scales[i];
            for (int k = 0; k < doubts.Length; k++)
            {
                doubts[k] += doubt * Math.Abs(nullSpace[i][k]);
            }
        }

        double deviation = Vectors.Norm(along), length = Vectors.Norm([.. factor.Select(row => Vectors.Dot(row, along))]);
        double error = leak(deviation, length);
        double[] beyond = [.. across.Zip(doubts, (part, doubt) => Math.Max(Math.Abs(part) - doubt, 0))];
        bool isEstimable = double.IsFinite(deviation) && Vectors.Norm(beyond) <= error
            && Omitted(beyond) <= Tolerance * deviation * deviation;
        return new(along, isEstimable, deviation > 0 ? error / deviation * (length / deviation) : 0);
    }

    /// <summary>The step −Cg to the minimum of gᵀs + ½sᵀC⁻¹s, and gᵀCg, its squared length in standard deviations.</summary>
    public (double[] Step, double SquaredLength) NewtonStep(ReadOnlySpan<double> gradient)
    {
        double[] along = new double[Rank];
        for (int i = 0; i < scales.Length; i++)
        {
            Vectors.AddScaled(along, gradient[i] / scales[i], factor[i]);
        }

        return ([.. factor.Select((row, i) => -Vectors.Dot(row, along) / scales[i])], Vectors.Dot(along, along));
    }

    /// <summary>The undetermined parameters, in sets that trade off against each other. One that is alone has no effect.</summary>
    public List<int[]> UndeterminedSets()
    {
        List<int[]> sets = [];
        foreach (int i in Enumerable.Range(0, scales.Length).Where(i => !isDetermined[i]))
        {
            List<int[]> linked = sets.FindAll(set => set.Any(j => AreLinked(nullSpace[i], nullSpace[j])));
            sets.RemoveAll(linked.Contains);
            sets.Add([.. linked.SelectMany(set => set).Append(i).Order()]);
        }

        return sets;

        static bool AreLinked(double[] a, double[] b) => Math.Abs(Vectors.Dot(a, b)) > Linked * Vectors.Norm(a) * Vectors.Norm(b);
    }

    /// <summary>What the directions that are left out, and yet more than error, would add to a variance.</summary>
    private double Omitted(double[] across) => across.Zip(omittedDeviations, (part, each) => part * each * (part * each)).Sum();

    /// <param name="Along">Fᵀg, whose length is the quantity's deviation.</param>
    /// <param name="IsDetermined">Whether the data determine the quantity.</param>
    /// <param name="RelativeError">A bound on the relative error that the covariance gives to that deviation.</param>
    public sealed record Projection(double[] Along, bool IsDetermined, double RelativeError);
}
