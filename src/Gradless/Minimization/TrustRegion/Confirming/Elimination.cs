namespace Gradless;

/// <summary>
/// Solves linear conditions aₖ·s = uₖ for some of the variables, the basic ones, by Gauss–Jordan elimination. Each variable then has
/// a direction: that of a basic one changes only its own condition, and that of any other changes none.
/// </summary>
internal sealed class Elimination
{
    /// <summary>A condition repeats the earlier ones if this share of it is left, which is about the error of a modelled gradient.</summary>
    private const double Independence = 1e-4;

    private readonly List<(double[] Row, double[] Source, int Basic)> rows = [];
    private readonly int dimension;

    /// <param name="normals">The aₖ, most important first.</param>
    /// <param name="mayBeBasic">For each variable, whether it is free to follow the others.</param>
    public Elimination(IReadOnlyList<double[]> normals, bool[] mayBeBasic)
    {
        dimension = mayBeBasic.Length;
        for (int k = 0; k < normals.Count && rows.Count < dimension; k++)
        {
            // The source says which combination of the conditions a row has become.
            double[] row = [.. normals[k]], source = new double[dimension];
            source[rows.Count] = 1;
            rows.ForEach(earlier => Clear((row, source), earlier));
            int basic = Vectors.IndexOfLargest([.. row.Select((entry, j) => mayBeBasic[j] ? entry : 0)]);
            double pivot = mayBeBasic[basic] ? row[basic] : 0, share = Math.Abs(pivot) / Vectors.MaxAbs(normals[k]);
            if (share > Independence)
            {
                Vectors.Scale(row, 1 / pivot);
                Vectors.Scale(source, 1 / pivot);
                row[basic] = 1;
                rows.ForEach(earlier => Clear((earlier.Row, earlier.Source), (row, source, basic)));
                rows.Add((row, source, basic));
                Kept.Add((k, basic));
            }
        }
    }

    /// <summary>The independent conditions, each with its basic variable.</summary>
    public List<(int Condition, int Basic)> Kept { get; } = [];

    /// <summary>For a basic variable, the step that raises its condition by 1. For another, a unit step in it that keeps them all.</summary>
    public double[] Direction(int variable)
    {
        double[] direction = new double[dimension];
        int own = rows.FindIndex(row => row.Basic == variable);
        direction[variable] = 1;
        rows.ForEach(row => direction[row.Basic] = own < 0 ? -row.Row[variable] : row.Source[own]);
        return direction;
    }

    private static void Clear((double[] Row, double[] Source) target, (double[] Row, double[] Source, int Basic) pivot)
    {
        Effort.Spend(2L * pivot.Row.Length);
        double factor = -target.Row[pivot.Basic];
        Vectors.AddScaled(target.Row, factor, pivot.Row);
        Vectors.AddScaled(target.Source, factor, pivot.Source);
    }
}
