namespace Gradless;

/// <summary>
/// The quadratic program of one iteration of <see cref="Subproblem"/>: the merit of the models' tangents at a point, with the Hessian
/// of the Lagrangian. Every aggregate of terms, and every constraint, is a part of this one program.
/// </summary>
internal sealed class LinearisedProblem(Surrogate surrogate, Merit merit, int dimension)
{
    /// <summary>The curvature that every direction gets, so that a linear problem's free minimum lies this many radii away.</summary>
    private const double FreeMinimum = 1e8;

    /// <summary>The curvature of the level t, and the least slope outside the limits, as shares of their natural units.</summary>
    private const double Slight = 1e-3;

    /// <summary>Active rows are made this many times as stiff as the Hessian, if they are within the given share of the radius.</summary>
    private const double Stiffness = 30, NearlyActive = 0.1;

    private readonly bool hasLevel = merit.Roles.Aggregate is Aggregate.Largest or Aggregate.LargestAbsolute;
    private readonly QuadraticProgram program = new();
    private readonly LagrangianHessian hessian = new(merit.Roles, dimension);
    private readonly List<(int Output, int Sign, double Bound)> rows = [];
    private readonly double[] slopes = new double[merit.Outputs], gradient = new double[dimension + 1];
    private readonly double[] point = new double[dimension], low = new double[dimension], high = new double[dimension];
    private readonly bool[] isActive = new bool[merit.Outputs + dimension];
    private double radius, levelUnit;

    /// <summary>The derivative of the merit's minimum by each output, from the last program that was read.</summary>
    public double[] Multipliers { get; } = new double[merit.Outputs];

    /// <summary>Row j holds the outputs' derivatives by variable j, at the point.</summary>
    public Matrix Jacobian { get; } = new();

    /// <summary>One more condition on the step, normal·step ≤ bound, which the step 0 must meet.</summary>
    public (double[] Normal, double Bound)? Cut { get; set; }

    private int Order => dimension + (hasLevel ? 1 : 0);

    /// <summary>Begins a subproblem in a new box.</summary>
    public void SetBox(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, double boxRadius)
    {
        lower.CopyTo(low);
        upper.CopyTo(high);
        radius = boxRadius;
        Array.Clear(isActive, merit.Outputs, dimension);
    }

    /// <summary>
    /// Linearises at a step where the models have these values, and finds the move from there. False if rounding defeats it.
    /// </summary>
    public bool TrySolve(ReadOnlySpan<double> step, ReadOnlySpan<double> values, Span<double> move)
    {
        step.CopyTo(point);
        surrogate.Differentiate(point, values, Jacobian);
        Assemble(values);
        bool isSolved = FactorHessian(values) && TrySolve(move);
        if (isSolved)
        {
            ReadMultipliers();
        }

        return isSolved;
    }

    /// <summary>Solves for other values, with the same derivatives.</summary>
    public bool TrySolveAgain(ReadOnlySpan<double> values, Span<double> move)
    {
        Assemble(values);
        return TrySolve(move);
    }

    private bool TrySolve(Span<double> move)
    {
        bool isSolved = program.Solve(hessian.Factor, gradient.AsSpan(0, Order));
        if (isSolved)
        {
            program.Solution[..dimension].CopyTo(move);
        }

        return isSolved;
    }

    private void Assemble(ReadOnlySpan<double> at)
    {
        program.Reset(Order);
        rows.Clear();
        for (int j = 0; j < dimension; j++)
        {
            AddBound(j, 1, high[j] - point[j]);
            AddBound(j, -1, point[j] - low[j]);
        }

        Array.Clear(slopes);
        AddObjective(at);
        for (int j = 0; j < merit.Limits.Length; j++)
        {
            int output = merit.Terms + j;
            AddRow(output, 1, merit.Upper(j) - at[output], merit.Weight(j));
            AddRow(output, -1, at[output] - merit.Lower(j), merit.Weight(j));
        }

        if (Cut is var (normal, bound))
        {
            normal.CopyTo(program.AddRow(Math.Max(0, bound - Vectors.Dot(normal, point))));
        }

        Jacobian.Multiply(slopes, gradient);
        gradient[dimension] = levelUnit;
    }

    private void AddBound(int variable, int sign, double bound)
    {
        program.AddRow(bound)[variable] = sign;
        rows.Add((merit.Outputs + variable, sign, bound));
    }

    /// <summary>The most that an output's linear model can change within the box.</summary>
    private double Reach(int output)
    {
        double reach = 0;
        for (int j = 0; j < dimension; j++)
        {
            reach += Math.Abs(Jacobian[j, output]) * Math.Max(high[j] - point[j], point[j] - low[j]);
        }

        return reach;
    }

    /// <summary>Adds sign · (the output's change) − level · t ≤ bound, unless nothing in the box can violate it.</summary>
    private void AddRow(int output, int sign, double bound, double weight, double level = 0, double levelFall = 0)
    {
        if (double.IsPositiveInfinity(bound) || bound - levelFall > Reach(output))
        {
            return;
        }

        Span<double> normal = program.AddRow(bound, weight);
        for (int j = 0; j < dimension; j++)
        {
            normal[j] = sign * Jacobian[j, output];
        }

        if (hasLevel)
        {
            normal[dimension] = -level;
        }

        rows.Add((output, sign, bound));
    }

    /// <summary>Writes the smooth part's derivative by each term to <see cref="slopes"/>, and adds the kinks as rows.</summary>
    private void AddObjective(ReadOnlySpan<double> at)
    {
        OutputRoles roles = merit.Roles;
        if (hasLevel)
        {
            AddLevel(at);
        }
        else if (roles.Aggregate == Aggregate.Single)
        {
            slopes[0] = 1;
        }
        else if (roles.IsQuadratic)
        {
            double threshold = roles.Aggregate == Aggregate.Huber ? roles.HuberThreshold : double.PositiveInfinity;
            for (int i = 0; i < roles.Terms; i++)
            {
                slopes[i] = 2 * (at[i] > threshold ? threshold : at[i] < -threshold ? -threshold : at[i]);
            }
        }
        else
        {
            // With σ the sign of r now, |r| = σr + 2 max(0, −σr).
            for (int i = 0; i < roles.Terms; i++)
            {
                int sign = at[i] < 0 ? -1 : 1;
                slopes[i] = sign;
                AddRow(i, -sign, Math.Abs(at[i]), 2);
            }
        }
    }

    /// <summary>The largest term is one more variable, t, which every term must stay below.</summary>
    private void AddLevel(ReadOnlySpan<double> at)
    {
        bool twoSided = merit.Roles.Aggregate == Aggregate.LargestAbsolute;
        double top = merit.Roles.Objective(at), fall = double.PositiveInfinity;
        for (int i = 0; i < merit.Terms; i++)
        {
            fall = Math.Min(fall, top - (twoSided ? Math.Abs(at[i]) : at[i]) + Reach(i));
        }

        fall = twoSided ? Math.Min(fall, top) : fall;
        levelUnit = fall > 0 ? fall / radius : 1;
        for (int i = 0; i < merit.Terms; i++)
        {
            AddRow(i, 1, top - at[i], double.PositiveInfinity, levelUnit, fall);
            if (twoSided)
            {
                AddRow(i, -1, top + at[i], double.PositiveInfinity, levelUnit, fall);
            }
        }
    }

    private bool FactorHessian(ReadOnlySpan<double> at)
    {
        OutputRoles roles = merit.Roles;
        if (roles.IsQuadratic || roles.Aggregate == Aggregate.Single)
        {
            slopes.AsSpan(0, roles.Terms).CopyTo(Multipliers);
        }

        double slope = Math.Max(Vectors.MaxAbs(gradient.AsSpan(0, Order)), merit.Violation(at) > 0 ? Slight * merit.Penalty : 0);
        double least = Math.Max(slope / FreeMinimum / radius, 1e-300);
        Matrix matrix = hessian.Matrix.Reset(Order, Order);
        if (hasLevel)
        {
            // A little curvature in t only rescales the objective, since t falls by at most the radius.
            matrix[dimension, dimension] = Slight * levelUnit / radius;
        }

        if (roles.IsQuadratic)
        {
            hessian.FactorGaussNewton(Jacobian, at, least);

            // Without constraints that matrix alone takes fewer evaluations: it keeps a step from following the models' wilder bends.
            if (Vectors.MaxAbs(Multipliers.AsSpan(roles.Terms)) == 0)
            {
                return true;
            }

            hessian.AddFactored();
        }

        surrogate.Models.AddHessian(point, Multipliers, matrix);
        if (hessian.TryFactor(least))
        {
            return true;
        }

        double size = Vectors.MaxAbs(matrix.Entries);
        StiffenActiveRows(Stiffness * size);
        return hessian.TryFactorShifted(least, size);
    }

    /// <summary>
    /// Adds ρ(a·d)²/2 for each row that was active. Along those rows nothing changes,
    /// so curvature that is negative only across them needs no shift, which would shorten every step.
    /// </summary>
    private void StiffenActiveRows(double stiffness)
    {
        for (int k = 0; k < rows.Count; k++)
        {
            ReadOnlySpan<double> normal = program.Normal(k);
            double square = Vectors.Dot(normal, normal);
            if (isActive[rows[k].Output] && square > 0 && Math.Abs(rows[k].Bound) <= NearlyActive * radius * Math.Sqrt(square))
            {
                for (int j = 0; j < Order; j++)
                {
                    Vectors.AddScaled(hessian.Matrix[j], stiffness * normal[j] / square, normal);
                    gradient[j] -= stiffness * normal[j] / square * rows[k].Bound;
                }
            }
        }
    }

    private void ReadMultipliers()
    {
        slopes.CopyTo(Multipliers, 0);
        Array.Clear(isActive);
        for (int k = 0; k < rows.Count; k++)
        {
            isActive[rows[k].Output] |= program.IsActive(k);
            if (rows[k].Output < merit.Outputs)
            {
                Multipliers[rows[k].Output] += rows[k].Sign * program.Multiplier(k);
            }
        }
    }
}
