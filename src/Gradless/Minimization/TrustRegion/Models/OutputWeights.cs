namespace Gradless;

/// <summary>
/// How much each output matters: 1 for each term, and for a constraint its multiplier beside theirs. It makes one norm of many outputs.
/// </summary>
internal sealed class OutputWeights(int terms, int outputs)
{
    private readonly double[] weighted = new double[outputs];

    public double[] Values { get; } = [.. Enumerable.Range(0, outputs).Select(i => i < terms ? 1.0 : 0)];

    /// <summary>Without an objective the terms count for nothing, and each constraint by its multiplier.</summary>
    public void Update(double[] multipliers, bool hasObjective)
    {
        double ofTerm = hasObjective ? Vectors.Norm(multipliers.AsSpan(0, outputs > terms ? terms : 0)) / Math.Sqrt(terms) : 1;
        Array.Fill(Values, hasObjective ? 1 : 0, 0, outputs > terms ? terms : 0);
        for (int i = terms; i < outputs && ofTerm > 0; i++)
        {
            Values[i] = Math.Min(Math.Abs(multipliers[i]) / ofTerm, 1e100);
        }
    }

    public double Norm(ReadOnlySpan<double> perOutput)
    {
        Vectors.Multiply(weighted, perOutput, Values);
        return Math.Sqrt(Vectors.Dot(weighted, weighted));
    }

    public double Distance(ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        Vectors.Combine(weighted, first, -1, second);
        return Norm(weighted);
    }
}
