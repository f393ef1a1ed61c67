using System.Text;

namespace Gradless.Cli.Tables;

/// <summary>How a text file spells its table, so that rows can be added in the same way.</summary>
/// <param name="Separator">What stands between cells: a space for aligned columns.</param>
/// <param name="DecimalMark">A point or a comma.</param>
/// <param name="Encoding">The file's encoding.</param>
/// <param name="NewLine">What ends a line.</param>
internal sealed record TableForm(char Separator, char DecimalMark, Encoding Encoding, string NewLine);
