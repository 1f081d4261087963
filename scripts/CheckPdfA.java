import java.io.File;
import org.verapdf.gf.foundry.VeraGreenfieldFoundryProvider;
import org.verapdf.pdfa.Foundries;
import org.verapdf.pdfa.flavours.PDFAFlavour;
import org.verapdf.pdfa.results.TestAssertion;

/** Prints a line for each file: its path, then each rule of PDF/A-3u that it breaks, between tabs. */
public class CheckPdfA {
    public static void main(String[] paths) throws Exception {
        VeraGreenfieldFoundryProvider.initialise();
        var foundry = Foundries.defaultInstance();
        for (String path : paths) {
            var line = new StringBuilder(path);
            try (var parser = foundry.createParser(new File(path), PDFAFlavour.PDFA_3_U);
                    var validator = foundry.createValidator(PDFAFlavour.PDFA_3_U, false)) {
                var result = validator.validate(parser);
                result.getTestAssertions().stream()
                        .filter(each -> each.getStatus() == TestAssertion.Status.FAILED)
                        .map(each -> each.getRuleId().getClause() + " " + each.getMessage().replaceAll("\\s+", " "))
                        .distinct()
                        .forEach(fault -> line.append('\t').append(fault));
                if (!result.isCompliant() && line.length() == path.length()) {
                    line.append("\tnot compliant");
                }
            } catch (Exception error) {
                line.append("\tcannot be read: ").append(error.toString().replaceAll("\\s+", " "));
            }
            System.out.println(line);
        }
    }
}
