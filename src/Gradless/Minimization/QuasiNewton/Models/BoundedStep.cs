namespace Gradless;

/// <summary>
/// The bound-constrained QP: lower gᵀu + ½uᵀu while x + Zu stays in the box. This is a primal active-set method that drops no
/// constraint. It heads for the minimum, and at each bound that it meets it holds that variable and heads for the minimum of the rest.
/// </summary>
internal sealed class BoundedStep(Iterate iterate, InverseHessianFactor factor, ActiveBounds active, HalfSpace halfSpace)
{
    /// <summary>A step to a bound is made this much longer, so that rounding cannot leave it just short.</summary>
    private const double Overshoot = 1 + 1e-15;

    private readonly int n = iterate.Dimension;
    private readonly double[] rest = new double[iterate.Dimension], restOfLine = new double[iterate.Dimension];
    private readonly bool[] blocked = new bool[iterate.Dimension], held = new bool[iterate.Dimension];
    private readonly PointList normals = new(iterate.Dimension);

    /// <summary>Writes u to <paramref name="step"/> and Zu to <paramref name="line"/>. Returns the longest multiple that fits.</summary>
    public double Solve(ReadOnlySpan<double> gradient, Span<double> step, Span<double> line)
    {
        for (int j = 0; j < n; j++)
        {
            blocked[j] = active.IsBlocked(j, -gradient[j]);
            rest[j] = blocked[j] ? 0 : -gradient[j];
        }

        step.Clear();
        line.Clear();
        Array.Clear(held);
        normals.Clear();
        bool isOnPlane = false;
        while (true)
        {
            factor.Combine(rest, restOfLine);
            (int variable, double share) = FirstBound(line);
            double shareToPlane = isOnPlane ? 1 : halfSpace.Room(step, rest);
            if (shareToPlane < share)
            {
                Vectors.AddScaled(step, shareToPlane, rest);
                Vectors.AddScaled(line, shareToPlane, restOfLine);
                Vectors.Scale(rest, 1 - shareToPlane);
                Span<double> normal = normals.Add();
                halfSpace.Normal.CopyTo(normal);
                HoldAcross(normal);
                isOnPlane = true;
                continue;
            }

            Vectors.AddScaled(step, share, rest);
            Vectors.AddScaled(line, share, restOfLine);
            if (variable < 0)
            {
                return Math.Max(1, iterate.Room(line, 1));
            }

            line[variable] = Overshoot * (iterate.Region.Bound(variable, restOfLine[variable]) - iterate.Point[variable]);
            Vectors.Scale(rest, 1 - share);
            Hold(variable);
        }
    }

    private (int Variable, double Share) FirstBound(ReadOnlySpan<double> line)
    {
        (int variable, double least) = (-1, 1);
        for (int i = 0; iterate.Region.HasBounds && i < n; i++)
        {
            restOfLine[i] = held[i] ? 0 : restOfLine[i];
            double share = restOfLine[i] == 0 ? 1 : iterate.Room(i, restOfLine[i]) - (line[i] / restOfLine[i]);
            (variable, least) = share < least ? (i, Math.Max(0, share)) : (variable, least);
        }

        return (variable, least);
    }

    private void Hold(int variable)
    {
        held[variable] = true;
        Span<double> normal = normals.Add();
        for (int j = 0; j < n; j++)
        {
            normal[j] = factor[variable, j];
        }

        HoldAcross(normal);
    }

    /// <summary>Takes from the rest of the step whatever lies along the newest normal, by Gram–Schmidt.</summary>
    private void HoldAcross(Span<double> normal)
    {
        for (int j = 0; j < n; j++)
        {
            normal[j] = blocked[j] ? 0 : normal[j];
        }

        for (int k = 0; k < normals.Count - 1; k++)
        {
            Vectors.AddScaled(normal, -Vectors.Dot(normal, normals[k]), normals[k]);
        }

        double length = Vectors.Norm(normal);
        Vectors.Scale(normal, double.IsNormal(length) ? 1 / length : 0);
        Vectors.AddScaled(rest, -Vectors.Dot(rest, normal), normal);
    }
}
