namespace Gradless.Problems;

/// <summary>A function to minimise, with its start and any bounds.</summary>
public sealed record Problem(string Name, Objective Function, double[] Start)
{
    public double[]? Lower { get; init; }

    public double[]? Upper { get; init; }

    public int Dimension => Start.Length;
}
