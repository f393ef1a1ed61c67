namespace Gradless;

/// <summary>
/// C = (JᵀWJ)⁻¹ of a sparse Jacobian, kept as its Cholesky factor. The variances take time linear in the groups,
/// and any other entry is worked out only when it is asked for.
/// </summary>
internal sealed class SparseCovariance : ICovariance
{
    /// <summary>In columns of unit length, a part in a null direction below this is taken for error.</summary>
    private const double NegligiblePart = 1e-4;

    private readonly ArrowCholesky factor;
    private readonly ArrowMatrix inverse;
    private readonly double[] errors, lengths;
    private readonly bool[] held, isUndetermined;
    private readonly double[]?[] columns;

    /// <summary>For each variable that the others make up for, the move of it and them that changes no residual.</summary>
    private readonly (int Variable, double Move)[][] nullDirections;

    /// <param name="gram">JᵀWJ.</param>
    /// <param name="held">The variables that their bounds hold.</param>
    /// <param name="errors">The length of each column's error.</param>
    /// <param name="checkpoint">May end a long calculation by throwing.</param>
    public SparseCovariance(ArrowMatrix gram, bool[] held, double[] errors, Action? checkpoint = null)
    {
        (factor, this.held, this.errors, columns) = (new(gram, held, null, checkpoint), held, errors, new double[held.Length][]);
        inverse = factor.SelectedInverse();
        int[] all = [.. Enumerable.Range(0, held.Length)];
        (lengths, Rank) = (Array.ConvertAll(all, j => Math.Sqrt(gram[j][0])), all.Count(factor.Includes));
        nullDirections = [.. all.Where(j => !held[j] && !factor.Includes(j)).Select(NullDirection)];
        isUndetermined = new bool[held.Length];
        Array.ForEach(nullDirections, direction => Array.ForEach(direction, part => isUndetermined[part.Variable] = true));

        (int, double)[] NullDirection(int j)
        {
            double[] follow = factor.Solve(gram.Times(Unit(j)));
            return [(j, 1), .. all.Where(k => Math.Abs(follow[k]) * lengths[k] > NegligiblePart * lengths[j]).Select(k => (k, -follow[k]))];
        }
    }

    public int Rank { get; }

    public bool HasHeldDirections => Array.IndexOf(held, true) >= 0;

    public double Deviation(int i) => Math.Sqrt(inverse[i][0]);

    public double Correlation(int i, int j)
    {
        double[] column = columns[Math.Min(i, j)] ??= factor.Solve(Unit(Math.Min(i, j)));
        return i == j ? 1 : Math.Clamp(column[Math.Max(i, j)] / Deviation(i) / Deviation(j), -1, 1);
    }

    public bool IsDetermined(int i) => !isUndetermined[i];

    /// <summary>The part that comes from the parameter's own column. Those that it is correlated with add about as much.</summary>
    public double RelativeError(int i) => errors[i] * Deviation(i);

    public double[] Along(int i) => factor.SolveLower(Unit(i));

    public Covariance.Projection Project(double[] gradient, double[] errors)
    {
        double[] along = factor.SolveLower(gradient), product = factor.Solve(gradient);
        double deviation = Vectors.Norm(along);
        Vectors.Multiply(product, product, this.errors);
        bool isDetermined = double.IsFinite(deviation) && Array.TrueForAll(nullDirections, IsLevel);
        return new(along, isDetermined, deviation > 0 ? Vectors.MaxAbs(product) / deviation : 0);

        bool IsLevel((int Variable, double Move)[] direction) =>
            Math.Abs(direction.Sum(part => gradient[part.Variable] * part.Move))
            <= NegligiblePart * direction.Sum(part => Math.Abs(gradient[part.Variable] * part.Move));
    }

    public List<int[]> UndeterminedSets()
    {
        List<int[]> sets = [];
        foreach (int[] members in nullDirections.Select(direction => Array.ConvertAll(direction, part => part.Variable)))
        {
            List<int[]> linked = sets.FindAll(set => set.Intersect(members).Any());
            sets.RemoveAll(linked.Contains);
            sets.Add([.. linked.SelectMany(set => set).Union(members).Order()]);
        }

        return sets;
    }

    /// <summary>−Cg.</summary>
    public double[] NewtonStep(double[] gradient) => factor.Solve([.. gradient.Select(slope => -slope)]);

    /// <summary>How many parameters some rows determine: the trace of their part of the hat matrix, from their own JᵀWJ.</summary>
    public double Leverage(ArrowMatrix ofRows) => inverse.TraceWith(ofRows);

    private double[] Unit(int j)
    {
        double[] unit = new double[held.Length];
        unit[j] = 1;
        return unit;
    }
}
